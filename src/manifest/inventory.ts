import { readDocument, type DocumentReader, type Rule } from '../internal/documents/document.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { isPlainObject, readMap, readObject, type Fields } from '../internal/values/read-container.js';
import { readString } from '../internal/values/read-text.js';
import { MAX_PERMISSIONS, MAX_ROLES } from './parse-manifest.js';

/** A Spatie permission or role. One with no guard belongs to every guard. */
export interface Entry {
  readonly name: string;
  readonly guard: string | null;
}

export interface RoleEntry extends Entry {
  readonly permissions: readonly string[];
}

/** What the generator uses of an `inventory.json`. */
export interface Inventory {
  readonly permissions: readonly Entry[];
  readonly roles: readonly RoleEntry[];
  /** The permission of each grant that a user holds directly. */
  readonly directPermissions: readonly string[];
  /** Every guard that is listed or used, once each. */
  readonly guards: readonly string[];
}

export function readInventory(input: unknown): Inventory {
  const { guards, ...parts } = readDocument(input, readParts);
  const used = [...parts.permissions, ...parts.roles].flatMap(({ guard }) => guard ?? []);
  return { ...parts, guards: [...new Set([...guards, ...used])] };
}

function readParts(value: unknown, reader: DocumentReader): Inventory {
  const fields = readMap(value, reader.path);
  if (Object.keys(fields).length > 0 && !('permissions' in fields || 'roles' in fields)) {
    refuse(reader.path, 'an inventory, with permissions or roles', 'an object with neither');
  }
  return {
    permissions: listAt('permissions', fields, reader, readPermission, MAX_PERMISSIONS),
    roles: listAt('roles', fields, reader, readRole, MAX_ROLES),
    directPermissions: listAt('direct_user_permissions', fields, reader, readDirectPermission),
    guards: listAt('guards', fields, reader, readText),
  };
}

function readPermission(value: unknown, reader: DocumentReader): Entry {
  if (typeof value === 'string') return { name: value, guard: null };
  if (!isPlainObject(value)) refuse(reader.path, 'a name, or an object with one', kindOf(value));
  return readEntry(value, reader);
}

function readRole(value: unknown, reader: DocumentReader): RoleEntry {
  const fields = readObject(value, reader.path);
  return { ...readEntry(fields, reader), permissions: listAt('permissions', fields, reader, readText) };
}

/** `guard_name` is Spatie's own column. Skipping it would put every guard's entries into the chosen one. */
function readEntry({ name, guard, guard_name }: Fields, reader: DocumentReader): Entry {
  return {
    name: reader.at('name', name, readText),
    guard: reader.at('guard', guard ?? guard_name ?? '', readText) || null,
  };
}

/** These rows are only reported, so one of any shape will do. */
function readDirectPermission(row: unknown): string {
  return isPlainObject(row) && typeof row.permission === 'string' ? row.permission : '';
}

function readText(value: unknown, { path }: DocumentReader): string {
  return readString(value, path);
}

function listAt<T>(
  key: string,
  fields: Fields,
  reader: DocumentReader,
  rule: Rule<T>,
  limit?: number,
): readonly T[] {
  return reader.at(key, fields[key] ?? [], (list) => reader.list(list, rule, limit));
}
