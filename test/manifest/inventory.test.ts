import { generateManifest } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';
import { SHAPES } from './shapes.js';

const NAMES = ['view orders', 'refund<500', 'créer commande', 'refund>500', 'orders.delete'];
const SCAN = {
  permissions: NAMES.map((name) => ({ name, guard: 'web' })),
  roles: [
    { name: 'Clerk', guard: 'web', permissions: NAMES.slice(0, 3) },
    { name: 'Admin', guard: 'web', permissions: [NAMES[3]!, NAMES[0]!, NAMES[4]!] },
    { name: 'Guest', guard: 'web', permissions: [] },
  ],
};
const rolesOf = (inventory: unknown, options = {}) => generateManifest(inventory, options).manifest.roles;
const findingsOf = (inventory: unknown) =>
  generateManifest(inventory).findings.map(({ code, names, keys }) => [code, ...names, ...keys]);

describe.each(Object.entries(SHAPES))('%s', (_, shapeOf) => {
  const text = JSON.stringify(shapeOf(SCAN), null, 2);
  const expected = generateManifest(SCAN);

  test('gives the same manifest, findings and keys', () => {
    expect(expected.manifest.roles.map(({ permissions }) => permissions!.length)).toEqual([3, 3, 0]);
    expect(generateManifest(shapeOf(SCAN))).toStrictEqual(expected);
    expect(isDeeplyFrozen(generateManifest(shapeOf(SCAN)))).toBe(true);
  });

  test('reads alike with each line end, and with a byte-order mark', () => {
    for (const saved of ['\n', '\r\n', '\r'].map((end) => text.replaceAll('\n', end) + end)) {
      const files = [Buffer.from(saved), Buffer.from(`\ufeff${saved}`)];
      for (const file of files) expect(generateManifest(file)).toStrictEqual(expected);
    }
  });

  test('is refused in a code page, where a letter would change', () => {
    expect(refusal(() => generateManifest(Buffer.from(text, 'latin1'))).message).toMatch(/UTF-8/);
  });
});

describe('with no list of permissions', () => {
  test('a role as Eloquent writes it declares its permission', () => {
    const { manifest } = generateManifest(
      '[{ "name": "editor", "guard_name": "web", "permissions": [{ "name": "edit posts", "pivot": {} }] }]',
    );
    expect(manifest.permissions).toEqual([{ key: 'edit_posts', risk: 'low' }]);
    expect(manifest.roles).toEqual([{ key: 'editor', permissions: ['edit_posts'] }]);
  });

  test('a permission has its own guard, or else that of its role', () => {
    const roles = [
      { name: 'a', guard_name: 'web', permissions: ['edit', { name: 'sync', guard_name: 'api' }] },
      { name: 'b', guard_name: 'api', permissions: ['edit', 'publish'] },
      { name: 'c', guard_name: 'web', permissions: ['edit'] },
    ];
    expect(generateManifest(roles, { guard: 'web' }).permissionKeys).toEqual([
      { name: 'edit', guard: 'web', key: 'edit' },
      { name: 'sync', guard: 'api', key: null },
      { name: 'edit', guard: 'api', key: null },
      { name: 'publish', guard: 'api', key: null },
    ]);
    expect(rolesOf(roles, { guard: 'web' })[0]).toEqual({ key: 'a', permissions: ['edit'] });
  });

  test('an empty list is a list, so a reference outside it is dropped', () => {
    const roles = [{ name: 'r', permissions: [{ name: 'a' }] }];
    expect(rolesOf({ permissions: [], roles })).toEqual([{ key: 'r', permissions: [] }]);
    expect(rolesOf({ permissions: null, roles })).toEqual([{ key: 'r', permissions: ['a'] }]);
  });

  test('the limits hold', () => {
    const permissions = Array.from({ length: 100_001 }, (_, index) => `p${index}`);
    expect(refusal(() => generateManifest([{ name: 'r', permissions }]))).toMatchObject({
      code: 'limit_exceeded',
      message: 'expected roles that name at most 100000 permissions, got more',
    });
    const roles = Array(10_001).fill({ name: 'r', permissions: [] });
    expect(refusal(() => generateManifest(roles)).code).toBe('limit_exceeded');
  });
});

describe('tables', () => {
  const tables = (parts: object) => ({
    permissions: [
      { id: 1, name: '2' },
      { id: 7, name: 'edit' },
    ],
    roles: [{ id: 1, name: 'r' }],
    role_has_permissions: [{ role_id: 1, permission_id: 7 }],
    ...parts,
  });

  test('a grant for a row that is missing is dropped and reported, and an id is never taken for a name', () => {
    const role_has_permissions = [
      { role_id: 1, permission_id: 2 },
      { role_id: 7, permission_id: 1 },
      { role_id: 1, permission_id: '07' },
    ];
    expect(rolesOf(tables({ role_has_permissions }))).toEqual([{ key: 'r', permissions: [] }]);
    expect(findingsOf(tables({ role_has_permissions }))[0]).toEqual([
      'dropped_grant',
      'role_id 1, permission_id 2',
      'role_id 7, permission_id 1',
      'role_id 1, permission_id 07',
    ]);
  });

  test('a role holds what its row names as well', () => {
    const roles = [{ id: 1, name: 'r', permissions: ['2'] }];
    expect(rolesOf(tables({ roles }))).toEqual([{ key: 'r', permissions: ['p_2', 'edit'] }]);
  });

  test('an empty table of grants gives empty roles, and needs no ids', () => {
    const inventory = { roles: [{ name: 'r', users: [1] }], role_has_permissions: [] };
    expect(rolesOf(inventory)).toEqual([{ key: 'r', permissions: [] }]);
  });

  test('direct grants are reported by name', () => {
    const model_has_permissions = [{ permission_id: '7', model_id: 3 }, { permission_id: 9 }, {}];
    const permissions = [{ id: 7, name: 'edit' }];
    expect(findingsOf(tables({ permissions, model_has_permissions }))).toEqual([
      ['direct_permissions', 'edit'],
    ]);
    expect(findingsOf({ permissions: ['a'], model_has_permissions })[0]).toEqual(['direct_permissions']);
  });

  test.each([
    [{ permissions: [{ name: 'a' }] }, 'permissions.0.id'],
    [{ permissions: ['a'] }, 'permissions.0.id'],
    [{ roles: [{ id: 2 ** 53, name: 'r' }] }, 'roles.0.id'],
    [
      {
        roles: [
          { id: 1, name: 'a' },
          { id: '1', name: 'b' },
        ],
      },
      'roles.1.id',
    ],
    [
      {
        permissions: [
          { id: 7, name: 'a' },
          { id: 7, name: 'b' },
        ],
      },
      'permissions.1.id',
    ],
    [{ role_has_permissions: [{ role_id: 1, permission: 7 }] }, 'role_has_permissions.0.permission_id'],
    [{ role_has_permissions: [{ role_id: null, permission_id: 7 }] }, 'role_has_permissions.0.role_id'],
    [{ role_has_permissions: [[1, 7]] }, 'role_has_permissions.0'],
    [{ permissions: undefined }, 'permissions'],
    [{ roles: undefined }, 'roles'],
  ])('%j is refused at %s', (parts, path) => {
    expect(refusedPaths(() => generateManifest(tables(parts)))).toEqual([path]);
  });
});

describe('a shape that is not known', () => {
  const [permissions, roles] = [[{ id: 1, name: 'a' }], [{ name: 'r' }]];

  test.each([
    [
      'a list of permissions',
      permissions,
      /^0: expected a role with its permissions.*got an object with no permissions$/,
    ],
    ['a list of names', ['a'], /^0: expected a role with its permissions.*got "a"$/],
    ['a page of a list', { data: [{ name: 'r', permissions: ['a'] }], total: 1 }, /neither, but "data"$/],
    ['a map of roles', { admin: ['a'], clerk: ['b'] }, /neither, but "admin", "clerk"$/],
    ['a map under roles', { roles: { admin: ['a'] } }, /^roles: expected an array, got object$/],
    ['two tables of three', { permissions, roles: [{ id: 1, name: 'r' }] }, /got only a table of roles$/],
    ['a renamed table', { permissions, roles, grants: [{ role_id: 1 }] }, /got "grants" instead$/],
    ['a misspelt key', { permissions, Roles: [{ name: 'r' }] }, /got "Roles" instead$/],
    [
      'another word for permissions',
      { roles: [{ name: 'r', abilities: ['a'] }] },
      /got "abilities" instead$/,
    ],
    ['permissions as one text', { roles: [{ name: 'r', perms: 'a,b' }] }, /got "perms" instead$/],
    ['permissions with their roles', { permissions: [{ name: 'a', roles: ['r'] }] }, /got "roles" instead$/],
    [
      'ids for permissions',
      [{ name: 'r', permissions: [1] }],
      /^0.permissions.0: expected a permission name/,
    ],
    ['CSV', 'id,name,guard_name\n1,edit,web\n', /expected JSON/],
    ['SQL', "INSERT INTO roles VALUES (1, 'r', 'web');", /expected JSON/],
    ['the table of permission:show', 'Guard: web\n+------+-------+\n', /expected JSON/],
  ])('%s is refused by name', (_, inventory, message) => {
    expect(refusal(() => generateManifest(inventory)).message).toMatch(message);
  });

  test('other keys do no harm where no grant can hide in them', () => {
    expect(rolesOf({ permissions: [{ name: 'a', tags: ['x'] }], tags: ['x'] })).toEqual([]);
    const bare = {
      roles: [{ name: 'r', label: 'R', permissions: null, users: [] }],
      guards: ['web'],
      meta: {},
    };
    expect(rolesOf(bare)).toEqual([{ key: 'r', permissions: [] }]);
    expect(
      rolesOf({
        roles: [
          { id: 1, name: 'r' },
          { name: 's', permissions: [] },
        ],
        meta: [1],
      }),
    ).toHaveLength(2);
  });
});

describe('one role name under several teams', () => {
  const role = (team_id: unknown, name: string, ...permissions: string[]) => ({ team_id, name, permissions });
  const found = (...roles: object[]) =>
    generateManifest(roles).findings.map(({ code, teams }) => (teams ? [code, ...teams] : code));

  test('is reported with its teams, and not as a matter of spelling', () => {
    const roles = [
      role(1, 'editor', 'a'),
      role('2', 'editor', 'a'),
      role(null, 'editor', 'a'),
      role(3, 'other', 'a'),
    ];
    expect(found(...roles)).toEqual([['several_teams', '1', '2', null]]);
    expect(findingsOf(roles)).toEqual([['several_teams', 'editor', 'editor']]);
    expect(isDeeplyFrozen(generateManifest(roles))).toBe(true);
  });

  test('stays apart where the teams gave it other permissions', () => {
    const roles = [role(1, 'editor', 'a'), role(2, 'Editor', 'b')];
    expect(rolesOf(roles).map(({ permissions }) => permissions)).toEqual([['a'], ['b']]);
    expect(findingsOf(roles)[0]).toEqual([
      'several_teams',
      'editor',
      'Editor',
      ...rolesOf(roles).map(({ key }) => key),
    ]);
  });

  test('spellings in one team are still spellings', () => {
    expect(found(role(1, 'editor', 'a'), role('1', 'Editor', 'a'))).toEqual(['roles_merged']);
  });
});
