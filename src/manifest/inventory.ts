// Reads each shape of inventory into one. docs/manifest.md states the shapes.
import { readDocument, type DocumentReader } from '../internal/documents/document.js';
import { quote, show } from '../internal/errors/describe.js';
import { refuse, ROOT, under } from '../internal/errors/refuse.js';
import { isList, isPlainObject, readMap, type Fields } from '../internal/values/read-container.js';
import { isContainer } from '../internal/values/same-json.js';
import {
  idOf,
  listAt,
  primaryKeyOf,
  readPermission,
  readRole,
  readText,
  type Entry,
  type RoleRow,
  type Row,
} from './inventory-rows.js';
import { joinTables, readGrant, type Grant } from './join-tables.js';
import { isDeletedReference, liveReferences } from './soft-deletes.js';
import { teamReader } from './team-column.js';
import { MAX_PERMISSIONS, MAX_ROLES } from './parse-manifest.js';

export interface RoleEntry extends Entry {
  readonly team: string | null;
  readonly permissions: readonly string[];
}

/** What the generator uses of an inventory. */
export interface Inventory {
  readonly permissions: readonly Entry[];
  readonly roles: readonly RoleEntry[];
  /** The permission of each grant that a user holds directly; empty text when the row does not name one. */
  readonly directPermissions: readonly string[];
  /** The rows of `role_has_permissions` that were left out. */
  readonly danglingGrants: readonly string[];
  /** The grants that were left out for a `deleted_at`. */
  readonly deletedGrants: readonly string[];
  /** Every guard that is listed or used, once each. */
  readonly guards: readonly string[];
}

/** The lists of an inventory, as they are written. */
interface Lists {
  readonly permissions: readonly Row[] | null;
  readonly roles: readonly RoleRow[];
  readonly grants: readonly Grant[] | null;
  readonly direct: readonly unknown[];
  readonly guards: readonly string[];
  /** Its other keys that hold something. */
  readonly others: readonly string[];
}

const KNOWN = [
  'permissions',
  'roles',
  'guards',
  'role_has_permissions',
  'direct_user_permissions',
  'model_has_permissions',
  'model_has_roles',
];

export function readInventory(input: unknown): Inventory {
  const lists = readDocument(
    input,
    (value, reader) => (isList(value) ? readRoleList(value, reader) : readLists(value, reader)),
    { skipUndefined: true },
  );
  return under(ROOT, () => assemble(lists), null);
}

/** A list of permissions, or of roles without theirs, looks the same but for `permissions`. */
function readRoleList(value: unknown, reader: DocumentReader): Lists {
  const readWhole = (row: unknown): RoleRow => {
    if (isPlainObject(row) && (row.permissions ?? null) !== null) return readRole(row, reader);
    const got = isPlainObject(row) ? 'an object with no permissions' : show(row);
    return refuse(reader.path, `a role with its permissions, as Role::with('permissions') gives`, got);
  };
  const roles = reader.list(value, readWhole, MAX_ROLES);
  return { permissions: null, roles, grants: null, direct: [], guards: [], others: [] };
}

function readLists(value: unknown, reader: DocumentReader): Lists {
  const fields = readMap(value, reader.path);
  const others = filledKeys(fields).filter((key) => !KNOWN.includes(key));
  if (Object.keys(fields).length > 0 && !('permissions' in fields || 'roles' in fields)) {
    const found = filledKeys(fields).slice(0, 5).map(quote).join(', ');
    const got = `an object with neither${found && `, but ${found}`}`;
    refuse(reader.path, 'an inventory, with permissions or roles', got);
  }
  // These rows are only reported, so one of any shape will do.
  const anyRows = (key: string): readonly unknown[] => listAt(key, fields, reader, (row) => row) ?? [];
  return {
    permissions: listAt('permissions', fields, reader, readPermission, MAX_PERMISSIONS),
    roles: listAt('roles', fields, reader, readRole, MAX_ROLES) ?? [],
    grants: listAt('role_has_permissions', fields, reader, readGrant),
    direct: [...anyRows('direct_user_permissions'), ...anyRows('model_has_permissions')],
    guards: listAt('guards', fields, reader, readText) ?? [],
    others,
  };
}

function assemble(lists: Lists): Inventory {
  const { roles, grants } = lists;
  if (grants === null) checkNoGrantsElsewhere(lists);
  else if (grants.length > 0 && (lists.permissions === null || roles.length === 0))
    refuse(
      [lists.permissions ? 'roles' : 'permissions'],
      'the table that role_has_permissions refers to',
      'none',
    );

  const permissions = lists.permissions ?? declaredBy(roles);
  const { held, dangling, deleted } = joinTables(lists.permissions ?? [], roles, grants ?? []);
  const used = [...permissions, ...roles].flatMap(({ guard, isDeleted }) => (isDeleted ? [] : (guard ?? [])));
  const [teamOf, isLive] = [teamReader(roles), liveReferences(permissions)];
  const inline = roles.flatMap((role) => role.permissions ?? []);
  return {
    permissions,
    roles: roles.map((role) => ({
      name: role.name,
      guard: role.guard,
      isDeleted: role.isDeleted,
      team: teamOf(role),
      permissions: [
        ...(role.permissions ?? []).filter((one) => isLive(one, role)).map(({ name }) => name),
        ...(held.get(role) ?? []),
      ],
    })),
    directPermissions: namesOfDirect(lists),
    danglingGrants: dangling,
    deletedGrants: [...deleted, ...inline.filter(isDeletedReference).map(({ name }) => name)],
    guards: [...new Set([...lists.guards, ...used])],
  };
}

/** When no role says what it holds, anything that might say so in another way must not be read as empty roles. */
function checkNoGrantsElsewhere({ permissions, roles, others }: Lists): void {
  if (roles.some((role) => role.permissions !== null)) return;
  const [stray] = [
    ...others.filter((key) => roles.length > 0 || /role/i.test(key)),
    ...roles.flatMap(({ columns }) => filledKeys(columns)),
    ...roles.flatMap(({ columns }) =>
      Object.keys(columns).filter((key) => /perm/i.test(key) && key !== 'permissions'),
    ),
    ...(permissions ?? []).flatMap(({ columns }) => filledKeys(columns).filter((key) => /role/i.test(key))),
  ];
  if (stray === undefined && !roles.some((role) => primaryKeyOf(role) !== undefined)) return;
  const got = stray === undefined ? 'only a table of roles' : `${quote(stray)} instead`;
  refuse(['roles'], 'roles with their permissions, or role_has_permissions beside them', got);
}

/** The permissions that roles name, in the order in which they first do. A bare name has its role's guard. */
function declaredBy(roles: readonly RoleRow[]): readonly Entry[] {
  const declared = new Map<string, Entry>();
  for (const role of roles) {
    for (const { name, guard: own, isDeleted } of role.permissions ?? []) {
      const guard = own ?? role.guard;
      declared.set(JSON.stringify([name, guard, isDeleted]), { name, guard, isDeleted });
      if (declared.size > MAX_PERMISSIONS)
        refuse(ROOT, `roles that name at most ${MAX_PERMISSIONS} permissions`, 'more', 'limit_exceeded');
    }
  }
  return [...declared.values()];
}

/** The scan names a direct grant's permission, and Spatie's table gives its id. */
function namesOfDirect({ direct, permissions }: Lists): string[] {
  const nameById = new Map(permissions?.map((row) => [idOf(primaryKeyOf(row)), row.name]));
  nameById.delete(null);
  return direct.map((row) => {
    const { permission, permission_id: id } = isPlainObject(row) ? row : ({} as Fields);
    return typeof permission === 'string' ? permission : (nameById.get(idOf(id)) ?? '');
  });
}

/** The keys that hold a list or an object with something in it. */
function filledKeys(fields: Fields): string[] {
  return Object.keys(fields).filter((key) => {
    const value = fields[key];
    return isContainer(value) && (Array.isArray(value) ? value : Object.keys(value)).length > 0;
  });
}
