// One inventory, written in each of the shapes that Laravel apps export.
interface Scan {
  permissions: { name: string; guard: string }[];
  roles: { name: string; guard: string; permissions: string[] }[];
}

const STAMPS = { created_at: '2026-01-05T09:00:00.000000Z', updated_at: null };

function tablesOf({ permissions, roles }: Scan, id: (index: number) => unknown, pivotId = id) {
  const row = ({ name, guard }: Scan['permissions'][0], index: number) => ({
    id: id(index),
    name,
    guard_name: guard,
    ...STAMPS,
  });
  return {
    permissions: permissions.map(row),
    roles: roles.map(row),
    role_has_permissions: roles.flatMap((role, roleIndex) =>
      role.permissions.map((name) => {
        const index = permissions.findIndex((permission) => permission.name === name);
        return { permission_id: pivotId(index < 0 ? 999 : index), role_id: pivotId(roleIndex) };
      }),
    ),
  };
}

function eloquentOf({ roles }: Scan) {
  return roles.map(({ name, guard, permissions }, role) => ({
    id: role + 1,
    name,
    guard_name: guard,
    ...STAMPS,
    permissions: permissions.map((permission) => ({
      name: permission,
      guard_name: guard,
      pivot: { role_id: role + 1 },
    })),
  }));
}

function shieldOf({ roles }: Scan) {
  return roles.map(({ name, guard, permissions }) => ({ name, guard_name: guard, permissions }));
}

export const SHAPES: Record<string, (scan: Scan) => unknown> = {
  'the scan': (scan) => scan,
  'Eloquent’s roles': eloquentOf,
  'Eloquent’s roles and permissions': (scan) => ({
    permissions: tablesOf(scan, (index) => index + 1).permissions,
    roles: eloquentOf(scan),
  }),
  'Eloquent’s roles, filtered': (scan) =>
    Object.fromEntries(eloquentOf(scan).map((role, index) => [index * 2, role])),
  'Shield’s roles': shieldOf,
  'Shield’s roles, under a key': (scan) => ({ roles: shieldOf(scan) }),
  'tables with numbers': (scan) => tablesOf(scan, (index) => index + 1),
  'tables with UUIDs': (scan) => tablesOf(scan, (index) => `0194f3a2-7b1c-7000-8000-${1e11 + index}`),
  'tables with numbers here and text there': (scan) => tablesOf(scan, Number, String),
};
