// What real Spatie applications do that the package's own examples do not.
import { generateManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { refusal } from '../support/refusal.js';

const findingsOf = (code: string, inventory: object) =>
  generateManifest(inventory).findings.filter((finding) => finding.code === code);

test('one name under two guards needs the option guard', () => {
  const permissions = [
    { name: 'edit', guard: 'web' },
    { name: 'Edit', guard: 'admin' },
  ];
  expect(refusal(() => generateManifest({ permissions })).message).toBe(
    'guard: expected one of "web", "admin", since each has a permission "edit", got none (generate one manifest for each guard)',
  );
  expect(generateManifest({ permissions }, { guard: 'admin' }).permissionKeys.map(({ key }) => key)).toEqual([
    null,
    'edit',
  ]);
});

test('a key column called uuid is read, and any other renamed column is named with its remedy', () => {
  const tables = (key: string, grant: object) => ({
    permissions: [{ [key]: 'p-1', name: 'edit' }],
    roles: [{ [key]: 'r-1', name: 'editor' }],
    role_has_permissions: [grant],
  });
  const grant = { role_id: 'r-1', permission_id: 'p-1' };
  expect(generateManifest(tables('uuid', grant)).manifest.roles).toEqual([
    { key: 'editor', permissions: ['edit'] },
  ]);
  expect(() => generateManifest(tables('pk', grant))).toThrow(/^permissions.0.id: .*select it as id/);
  expect(() => generateManifest(tables('id', { role_uuid: 'r-1', permission_id: 'p-1' }))).toThrow(
    /^role_has_permissions.0.role_id: .*select it as role_id/,
  );
});

test('an empty role may be one that the code grants everything', () => {
  expect(findingsOf('empty_role', { roles: [{ name: 'Super Admin', permissions: [] }] })).toMatchObject([
    { names: ['Super Admin'], message: expect.stringContaining('everything in code') },
  ]);
});

test('a composed and a decomposed accent are one finding', () => {
  const names = ['editar caf\u00e9', 'editar cafe\u0301'];
  expect(
    findingsOf('unicode_variants', { permissions: [...names, 'editar cafe', 'a\u00f1o'] }),
  ).toMatchObject([{ names, keys: { length: 2 } }]);
});

test('names with a colon are one finding, however many there are', () => {
  const permissions = Array.from({ length: 136 }, (_, index) => `ForceDelete:Marca${index}`);
  expect(findingsOf('full_key_mismatch', { permissions })).toMatchObject([
    { names: permissions, message: expect.stringContaining('permissionKeys') },
  ]);
});
