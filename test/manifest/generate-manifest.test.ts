import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { generateManifest, inferRisk, parseManifest, toFullKey, toKey } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';
import { vectors } from '../support/vectors.js';

const role = (name: string, permissions: string[], guard?: string) => ({ name, guard, permissions });
const keysOf = (...permissions: string[]) =>
  generateManifest({ permissions }).permissionKeys.map(({ key }) => key);
const found = (code: string, inventory: object, options = {}) =>
  generateManifest(inventory, options)
    .findings.filter((finding) => finding.code === code)
    .map(({ names, keys }) => [names, keys]);

test.each(vectors('slugs'))('$name is slugged as the PHP does', ({ name, key, risk, full_key }) => {
  expect([toKey(name), inferRisk(key), toFullKey('shop', name)]).toEqual([key, risk, full_key]);
});

test('each high-impact verb is high risk, and the slug functions take only text', () => {
  const verbs =
    'refund delete destroy drop truncate grant revoke impersonate export approve disable suspend wipe'.split(
      ' ',
    );
  expect(verbs.filter((verb) => inferRisk(`a.${verb}`) !== 'high')).toEqual([]);
  const none: any = null;
  expect(
    [
      () => toKey(none),
      () => inferRisk(none),
      () => toFullKey(none, 'a'),
      () => toFullKey('a', none),
    ].flatMap(refusedPaths),
  ).toEqual(['name', 'key', 'app', 'name']);
});

test.each(vectors('generate'))('inventory %# gives the PHP’s manifest', ({ inventory, app, manifest }) => {
  const result = generateManifest(inventory, app);
  expect(JSON.stringify(result.manifest)).toBe(JSON.stringify(manifest));
  expect(isDeeplyFrozen(result)).toBe(true);
});

describe('names that share a slug', () => {
  test('a viewer of orders cannot delete them', () => {
    const { manifest } = generateManifest({
      permissions: ['查看订单', '删除订单'],
      roles: [role('viewer', ['查看订单']), role('admin', ['删除订单'])],
    });
    expect(manifest.roles.map(({ permissions }) => permissions)).toEqual(
      manifest.permissions.map(({ key }) => [key]),
    );
  });

  test('suffixes are the same in every release', () => {
    expect(keysOf('refund<500', 'refund>500')).toMatchInlineSnapshot(`
      [
        "refund_500_1ebtixb9",
        "refund_500_z1e8adyp",
      ]
    `);
    expect(keysOf('refund<2', 'refund>2')).toEqual(['refund_2_0twog8l2', 'refund_2_tdtt1ln3']);
    const roles = [role('Super Admin', ['a'], 'web'), role('super admin', [], 'web')];
    expect(generateManifest({ permissions: ['a'], roles }).roleKeys.map(({ key }) => key))
      .toMatchInlineSnapshot(`
      [
        "super_admin_gimcxzb4",
        "super_admin_jmytyjlj",
      ]
    `);
  });

  test('risk is inferred before the suffix', () => {
    const { permissions } = generateManifest({ permissions: ['订单.delete', '用户.delete'] }).manifest;
    expect(permissions).toEqual(
      Array(2).fill({ key: expect.stringMatching(/^delete_\w{8}$/), risk: 'high' }),
    );
  });

  test('a wildcard stays apart from its stem, and is reported', () => {
    const permissions = ['invoices', 'invoices.*'];
    const keys = keysOf(...permissions);
    expect(found('wildcard', { permissions })).toEqual([[['invoices.*'], [keys[1]]]]);
    for (const code of ['permission_collision', 'full_key_mismatch']) {
      expect(found(code, { permissions })).toEqual(permissions.map((name, index) => [[name], [keys[index]]]));
    }
  });

  test('spelling variants are one permission', () => {
    const permissions = ['Manage Users', 'manage   users', 'manage\u00a0_users.'];
    expect(keysOf(...permissions)).toEqual(Array(3).fill('manage_users'));
    expect(found('permissions_merged', { permissions: [...permissions, 'other'] })).toEqual([
      [permissions, ['manage_users']],
    ]);
    expect(keysOf('\u0439', '\u0438\u0306', '\u0419')).toEqual(Array(3).fill('perm'));
  });

  test('a name made to look like a suffixed key takes nothing over', () => {
    const [first, second] = keysOf('a<b', 'a>b') as [string, string];
    const names = ['a<b', 'a>b', first, second, `${first}_1`];
    expect(keysOf(...names)).toEqual([`${first}_2`, `${second}_3`, first, second, `${first}_1`]);
    expect(keysOf(...names.toReversed())).toEqual(keysOf(...names).reverse());
  });

  test('a reference never resolves to an unrelated name', () => {
    const inventory = {
      permissions: ['删除订单', 'View Orders', ' '],
      roles: [role('r', ['查看订单', 'view_orders', '', 'View Orders'])],
    };
    expect(generateManifest(inventory).manifest.roles).toEqual([{ key: 'r', permissions: ['view_orders'] }]);
    expect(found('dropped_reference', inventory)).toEqual([[['查看订单', ''], ['r']]]);
    expect(found('respelled_reference', inventory)).toEqual([[['view_orders'], ['r']]]);
  });

  test('roles merge only with the same spelling and permissions', () => {
    const inventory = (...roles: object[]) => ({ permissions: ['a', 'b'], roles });
    expect(
      found('roles_merged', inventory(role('Super Admin', ['a', 'b']), role('super admin', ['b', 'a']))),
    ).toEqual([[['Super Admin', 'super admin'], ['super_admin']]]);
    expect(
      found('role_collision', inventory(role('Super Admin', ['a']), role('super admin', ['b']))),
    ).toHaveLength(2);
    expect(found('role_collision', inventory(role('店员', ['a']), role('经理', ['a'])))).toHaveLength(2);
  });

  test('a name with a long run of combining marks is not normalized', () => {
    const orders = (count: number) => ['\u0301'.repeat(count) + '\u0316', '\u0316' + '\u0301'.repeat(count)];
    expect([29, 30].map((count) => new Set(keysOf(...orders(count))).size)).toEqual([1, 2]);
  });

  test('roles whose keys only run together alike stay apart', () => {
    const roles = [role('r', ['a', 'bc']), role('r', ['ab', 'c'])];
    expect(generateManifest({ permissions: ['a', 'bc', 'ab', 'c'], roles }).manifest.roles).toHaveLength(2);
  });

  test('the suffix of a merged role does not depend on the order of its guards', () => {
    const roles = [role('r', ['a'], 'web'), role('r', ['a'], 'api'), role('r', [])];
    const keys = (order: object[]) =>
      generateManifest({ permissions: ['a'], roles: order }).roleKeys.map(({ key }) => key);
    expect(keys(roles.toReversed())).toEqual(keys(roles).reverse());
  });

  test.each([
    ['shop', [250, 248, 248, 248]],
    ['a'.repeat(100), [154, 147, 147, 147]],
  ])('under the app %s, a long name is cut to a full key that a query accepts', (key, lengths) => {
    const names = [254 - key.length, 255 - key.length, 255, 256].map((length) => 'a'.repeat(length));
    const inventory = { permissions: names, roles: names.map((name) => role(name, [])) };
    const { permissions, roles } = generateManifest(inventory, { key }).manifest;
    for (const entries of [permissions, roles]) expect(entries.map((one) => one.key.length)).toEqual(lengths);
    for (const one of permissions)
      new DecisionQuery({ subject: new SubjectRef('user', 7), permission: `${key}:${one.key}` });
    expect(found('long_name', inventory, { key })).toHaveLength(6);
  });
});

describe('guards', () => {
  const inventory = {
    permissions: [
      { name: 'edit', guard: 'web' },
      { name: 'publish', guard: 'api' },
      { name: '', guard: 'api' },
      'view',
    ],
    roles: [role('editor', ['edit', 'view'], 'web'), role('editor', ['publish'], 'api')],
  };

  test('a chosen guard leaves the others out', () => {
    const { manifest, findings, permissionKeys, roleKeys } = generateManifest(inventory, { guard: 'web' });
    expect([manifest.roles, findings]).toEqual([[{ key: 'editor', permissions: ['edit', 'view'] }], []]);
    expect(permissionKeys.map(({ key }) => key)).toEqual(['edit', null, null, 'view']);
    expect(roleKeys).toEqual([
      { name: 'editor', guard: 'web', key: 'editor' },
      { name: 'editor', guard: 'api', key: null },
    ]);
  });

  test('with none chosen, there is a finding and no union', () => {
    expect(generateManifest(inventory).manifest.roles.map(({ permissions }) => permissions)).toEqual([
      ['edit', 'view'],
      ['publish'],
    ]);
    expect(found('several_guards', inventory)).toEqual([[['web', 'api'], []]]);
    expect(found('several_guards', { permissions: [], guards: ['web', 'api'] })).toHaveLength(1);
    expect(found('several_guards', { permissions: ['a'], guards: ['web'] })).toEqual([]);
  });

  test('Spatie’s guard_name is a guard too', () => {
    const permissions = [
      { name: 'a', guard_name: 'web' },
      { name: 'b', guard_name: 'api' },
    ];
    expect(generateManifest({ permissions }, { guard: 'web' }).permissionKeys.map(({ key }) => key)).toEqual([
      'a',
      null,
    ]);
  });

  test('an unknown guard is refused, unless the inventory has none', () => {
    expect(refusal(() => generateManifest(inventory, { guard: 'Web' })).message).toBe(
      'guard: expected a guard of the inventory ("web", "api"), got "Web"; did you mean "web"?',
    );
    expect(generateManifest({ permissions: ['a'] }, { guard: 'web' }).manifest.permissions).toHaveLength(1);
  });
});

test('an app key is slugged only when it is no key', () => {
  const app = (key: string, name?: string) => generateManifest({}, { key, name }).manifest.app;
  expect([app('My App').key, app('a__b.').key, app(' ').key, app('a', ' ').name]).toEqual([
    'my_app',
    'a__b.',
    'legacy',
    'a',
  ]);
  expect(['My App', 'shop', ' '].flatMap((key) => found('app_key_slugged', {}, { key }))).toEqual([
    [['My App'], ['my_app']],
  ]);
});

test('the other findings name what they are about', () => {
  const inventory = {
    permissions: ['delete articles', 'exportUsers', 'users.delete', 'dropdown.view', 'hr:leave', '', ' '],
    roles: [
      role('Idle', []),
      role('', []),
      role('all', ['delete articles', 'exportUsers', 'users.delete', 'hr:leave', ' ']),
    ],
    direct_user_permissions: [
      { permission: 'users.delete', model_id: 1 },
      { permission: 'users.delete', model_id: 2 },
      null,
      { permission: 1 },
    ],
  };
  expect(
    generateManifest(inventory).findings.map(({ code, names, keys }) => [code, ...names, ...keys]),
  ).toEqual([
    ['direct_permissions', 'users.delete'],
    ['full_key_mismatch', 'hr:leave', 'hr_leave'],
    ['missed_risk', 'delete articles', 'delete_articles'],
    ['missed_risk', 'exportUsers', 'exportusers'],
    ['blank_name', ''],
    ['blank_name', ' '],
    ['blank_name', ''],
    ['empty_role', 'Idle', 'idle'],
    ['unused_permission', 'dropdown.view', 'dropdown.view'],
  ]);
});

test('a bad inventory or option is refused, with every place', () => {
  const inventory = {
    permissions: [1, { key: 'a' }, { name: 'a', guard: 1 }],
    roles: ['a', { name: 'r', permissions: [null] }],
    guards: 'web',
  };
  expect(refusedPaths(() => generateManifest(inventory))).toEqual([
    'permissions.0',
    'permissions.1.name',
    'permissions.2.guard',
    'roles.0',
    'roles.1.permissions.0',
    'guards',
  ]);
  expect(refusal(() => generateManifest({ name: 'a-package' })).message).toBe(
    'expected an inventory, with permissions or roles, got an object with neither',
  );
  for (const key of ['app', 'key', 'name', 'guard'])
    expect(refusedPaths(() => generateManifest({ roles: [] }, { [key]: 1 }))).toEqual([key]);
  expect(refusal(() => generateManifest({ permissions: Array(100_001).fill('a') })).code).toBe(
    'limit_exceeded',
  );
  expect(refusal(() => generateManifest({ roles: Array(10_001).fill({ name: 'a' }) })).code).toBe(
    'limit_exceeded',
  );
});

test('a name that lists parts with commas is a wildcard, as one with a star is', () => {
  const permissions = ['pages,menus.edit,view', 'pages.*', 'pages.edit'];
  expect(found('wildcard', { permissions }).map(([names]) => names)).toEqual([
    [permissions[0]],
    [permissions[1]],
  ]);
});

test.each([' ', '\0', '\u200b', ' \u00ad\u3164\u2800\t'])(
  'the blank app name %j, which the server rejects, is never written',
  (name) => {
    expect(generateManifest({}, { key: 'shop', name }).manifest.app.name).toBe('shop');
    expect(parseManifest({ schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name } }).app.name).toBe(
      name,
    );
  },
);
