// Columns that an app adds to Spatie's tables: soft deletes, and a team under its own name.
import { formatFindings, generateManifest } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';

const GONE = { deleted_at: '2026-01-01 00:00:00' };

function summaryOf(inventory: unknown) {
  const { manifest, findings } = generateManifest(inventory);
  return {
    permissions: manifest.permissions.map(({ key }) => key),
    roles: Object.fromEntries(manifest.roles.map(({ key, permissions }) => [key, permissions])),
    deleted: findings.find(({ code }) => code === 'soft_deleted')?.names,
  };
}

describe('a permission with a deleted_at is left out, and its roles do not gain a namesake', () => {
  const rows = [
    { id: 1, name: 'view', guard_name: 'web', deleted_at: null },
    { id: 2, name: 'wipe', guard_name: 'web', ...GONE },
    { id: 3, name: 'Edit', guard_name: 'web', ...GONE },
    { id: 4, name: 'edit', guard_name: 'web' },
    { id: 5, name: 'publish', guard_name: 'web', ...GONE },
    { id: 6, name: 'publish', guard_name: 'api' },
  ];
  const held = rows.filter(({ id }) => [1, 2, 3, 5].includes(id));
  const clerk = { id: 1, name: 'clerk', guard_name: 'web' };
  const role_has_permissions = held.map(({ id }) => ({ role_id: 1, permission_id: id }));

  test.each([
    ['in tables', { permissions: rows, roles: [clerk], role_has_permissions }],
    ['by name', { permissions: rows, roles: [{ ...clerk, permissions: held.map(({ name }) => name) }] }],
    ['in rows of a role', { permissions: rows, roles: [{ ...clerk, permissions: held }] }],
  ])('%s', (_, inventory) => {
    expect(summaryOf(inventory)).toEqual({
      permissions: ['view', 'edit', 'publish'],
      roles: { clerk: ['view'] },
      deleted: ['wipe', 'Edit', 'publish'],
    });
    expect(generateManifest(inventory).permissionKeys.map(({ key }) => key)).toEqual([
      'view',
      null,
      null,
      'edit',
      null,
      'publish',
    ]);
  });

  test('in a list of roles', () => {
    expect(summaryOf([{ ...clerk, permissions: held }])).toEqual({
      permissions: ['view'],
      roles: { clerk: ['view'] },
      deleted: ['wipe', 'Edit', 'publish'],
    });
  });
});

test('a deleted role and a deleted grant are left out too, and a permission that was made again is kept', () => {
  const inventory = {
    permissions: [
      { id: 1, name: 'view', ...GONE },
      { id: 2, name: 'view' },
      { id: 3, name: 'edit' },
    ],
    roles: [
      { id: 1, name: 'clerk', permissions: ['view'] },
      { id: 2, name: 'boss', ...GONE },
    ],
    role_has_permissions: [{ role_id: 1, permission_id: 3, ...GONE }],
  };
  expect(summaryOf(inventory)).toEqual({
    permissions: ['view', 'edit'],
    roles: { clerk: ['view'] },
    deleted: ['view', 'boss', 'role_id 1, permission_id 3'],
  });
});

test('a role with no guard keeps a permission that is deleted only in another guard', () => {
  const permissions = [
    { name: 'edit', guard: 'api', ...GONE },
    { name: 'edit', guard: 'web' },
  ];
  const { roles } = generateManifest(
    { permissions, roles: [{ name: 'a', permissions: ['edit'] }] },
    { guard: 'web' },
  ).manifest;
  expect(roles).toEqual([{ key: 'a', permissions: ['edit'] }]);
});

test('a grant whose pivot is deleted is left out, and its permission is kept', () => {
  expect(summaryOf([{ name: 'clerk', permissions: [{ name: 'wipe', pivot: GONE }] }])).toEqual({
    permissions: ['wipe'],
    roles: { clerk: [] },
    deleted: ['wipe'],
  });
});

const teamsOf = (roles: object[]) =>
  generateManifest(roles.map((role) => ({ permissions: ['view'], ...role })))
    .findings.filter(({ code }) => ['several_teams', 'roles_merged'].includes(code))
    .map(({ code, teams }) => teams ?? code);

test.each(['team_id', 'company_id', 'tenantId', 'school', 'owned_by', 'org_uuid'])(
  'one role under two values of %s is under several teams',
  (column) => {
    const roles = ['admin', 'admin', 'clerk'].map((name, index) => ({
      id: index,
      uuid: `u${index}`,
      name,
      description: `Role ${index}`,
      created_by_id: index,
      created_at: `2026-01-0${index + 1}`,
      [column]: [7, 8, 7][index],
    }));
    expect(teamsOf(roles)).toEqual([['7', '8']]);
  },
);

test('a foreign key counts between spellings too, and another column does not', () => {
  const spelledWith = (column: string) =>
    ['Admin', 'admin'].map((name, index) => ({ name, [column]: index }));
  for (const column of ['tenant', 'companyID']) expect(teamsOf(spelledWith(column))).toEqual([['0', '1']]);
  expect([teamsOf(spelledWith('company_id')), teamsOf(spelledWith('label'))]).toEqual([
    [['0', '1']],
    ['roles_merged'],
  ]);
});

test('the report of many teams that each spell a role differently has one line for them', () => {
  const roles = ['Admin', 'admin', 'ADMIN'].map((name, id) => ({
    name,
    team_id: id,
    permissions: [`p${id}`],
  }));
  expect(formatFindings(generateManifest(roles).findings)).toMatch(
    /^- `Admin`, `admin`, `ADMIN` → (`admin_\w{8}`(, )?){3} \(teams: `0`, `1`, `2`\)$/m,
  );
});
