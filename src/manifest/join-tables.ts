// Spatie's own tables, which refer to each other by id.
import type { DocumentReader } from '../internal/documents/document.js';
import { quote } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readObject } from '../internal/values/read-container.js';
import { readId } from '../internal/values/read-text.js';
import { isDeleted, primaryKeyOf, type Row } from './inventory-rows.js';

/** A row of `role_has_permissions`. An id is text, since a database driver may give `7` in one table and `"7"` in the next. */
export interface Grant {
  readonly roleId: string;
  readonly permissionId: string;
  readonly isDeleted: boolean;
}

/** What the grants say of the roles. */
export interface Joined {
  /** The names of each role's permissions, in the order of the grants. */
  readonly held: ReadonlyMap<Row, readonly string[]>;
  /** The grants whose role or permission is missing, as `role_id 1, permission_id 2`. */
  readonly dangling: readonly string[];
  /** The grants that have a `deleted_at` of their own, in the same form. */
  readonly deleted: readonly string[];
}

export function readGrant(value: unknown, reader: DocumentReader): Grant {
  const row = readObject(value, reader.path);
  const idAt = (key: string): string =>
    reader.at(key, row[key], (id, { path }) => readKeyColumn(id, path, key));
  return { roleId: idAt('role_id'), permissionId: idAt('permission_id'), isDeleted: isDeleted(row) };
}

export function joinTables(
  permissions: readonly Row[],
  roles: readonly Row[],
  grants: readonly Grant[],
): Joined {
  const held = new Map(roles.map((role): [Row, string[]] => [role, []]));
  const [dangling, deleted] = [[] as string[], [] as string[]];
  if (grants.length === 0) return { held, dangling, deleted };
  const [permissionById, roleById] = [byId('permissions', permissions), byId('roles', roles)];
  for (const { roleId, permissionId, isDeleted } of grants) {
    const [role, permission] = [roleById.get(roleId), permissionById.get(permissionId)];
    if (isDeleted || role === undefined || permission === undefined)
      (isDeleted ? deleted : dangling).push(`role_id ${roleId}, permission_id ${permissionId}`);
    else if (!permission.isDeleted) held.get(role)?.push(permission.name);
  }
  return { held, dangling, deleted };
}

/** With two rows under one id, a grant could reach the wrong one. */
function byId(table: string, rows: readonly Row[]): ReadonlyMap<string, Row> {
  const map = new Map<string, Row>();
  for (const [index, row] of rows.entries()) {
    const place = [table, index, 'id'];
    const id = readKeyColumn(primaryKeyOf(row), place, 'id');
    if (map.has(id)) refuse(place, 'an id that no other row has', `${quote(id)} again`);
    map.set(id, row);
  }
  return map;
}

/** Spatie's config can rename these columns, and an inventory does not say how. */
function readKeyColumn(value: unknown, place: Place, column: string): string {
  return value === undefined
    ? refuse(
        place,
        `an id (if your table has another name for this column, select it as ${column})`,
        'no such column',
      )
    : readId(value, place);
}
