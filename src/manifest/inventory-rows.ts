// The rows of an inventory, as Laravel IAM's scan, Eloquent, Filament Shield or a table dump writes them.
import type { DocumentReader, Rule } from '../internal/documents/document.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { isPlainObject, readObject, type Fields } from '../internal/values/read-container.js';
import { readString } from '../internal/values/read-text.js';

/** A Spatie permission or role. One with no guard belongs to every guard. */
export interface Entry {
  readonly name: string;
  readonly guard: string | null;
  /** Its `deleted_at` is set, so the app no longer honours it. */
  readonly isDeleted: boolean;
}

/** An entry with all the columns that it was written with. */
export interface Row extends Entry {
  readonly columns: Fields;
}

export interface RoleRow extends Row {
  /** `null` when the row does not say. */
  readonly permissions: readonly Row[] | null;
}

const NO_COLUMNS: Fields = {};

export function readPermission(value: unknown, reader: DocumentReader): Row {
  if (typeof value === 'string') return { name: value, guard: null, isDeleted: false, columns: NO_COLUMNS };
  if (!isPlainObject(value))
    refuse(reader.path, 'a permission name, or an object with a name', kindOf(value));
  return readRow(value, reader);
}

export function readRole(value: unknown, reader: DocumentReader): RoleRow {
  const columns = readObject(value, reader.path);
  return {
    ...readRow(columns, reader),
    permissions: listAt('permissions', columns, reader, readPermission),
  };
}

/** `guard_name` is Spatie's own column. Skipping it would put every guard's entries into the chosen one. */
function readRow(columns: Fields, reader: DocumentReader): Row {
  return {
    name: reader.at('name', columns.name, readText),
    guard: reader.at('guard', columns.guard ?? columns.guard_name ?? '', readText) || null,
    isDeleted: isDeleted(columns),
    columns,
  };
}

/** Eloquent's soft deletes hide such a row, but a dump of the table still has it. */
export function isDeleted(columns: Fields): boolean {
  return Boolean(columns.deleted_at);
}

/** An application may rename Spatie's `id`, usually after the kind of key. */
export function primaryKeyOf({ columns }: Row): unknown {
  return columns.id ?? columns.uuid ?? columns.ulid;
}

/** An id that is only reported, and so is never refused. */
export function idOf(value: unknown): string | null {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : null;
}

export function readText(value: unknown, { path }: DocumentReader): string {
  return readString(value, path);
}

/** Reads the list under a key. It is `null` when there is none, which is not the same as an empty one. */
export function listAt<T>(
  key: string,
  fields: Fields,
  reader: DocumentReader,
  rule: Rule<T>,
  limit?: number,
): readonly T[] | null {
  const value = fields[key] ?? null;
  return value === null ? null : reader.at(key, value, (list) => reader.list(list, rule, limit));
}
