import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { catalogOf } from 'iam-contracts/manifest';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test } from 'vitest';

const manifestOf = (key: string, permission = {}, role = {}) => ({
  schema: 'laravel-iam.manifest.v2',
  app: { key, name: key },
  permissions: [
    { key: 'view', requires_step_up: null },
    { key: 'pay', requires_step_up: true, ...permission },
  ],
  roles: [{ key: 'guest' }, { key: 'clerk', permissions: ['pay', 'view', 'pay'], ...role }],
});

test('a catalog has the full keys of every manifest, and the in-memory engine accepts it', async () => {
  const catalog = catalogOf([
    manifestOf('bill'),
    JSON.stringify(manifestOf('hr', { requires_step_up: false })),
  ]);
  expect(catalog).toStrictEqual({
    permissions: ['bill:view', 'bill:pay', 'hr:view', 'hr:pay'],
    roles: {
      'bill:guest': [],
      'bill:clerk': ['bill:pay', 'bill:view'],
      'hr:guest': [],
      'hr:clerk': ['hr:pay', 'hr:view'],
    },
    requiredAal: { 'bill:pay': 'aal2' },
  });
  expect([catalog, ...Object.values(catalog), ...Object.values(catalog.roles)].every(Object.isFrozen)).toBe(
    true,
  );
  const { roles, requiredAal } = catalog;
  const engine = new MemoryAuthorizationEngine({
    roles,
    requiredAal,
    roleGrants: [{ subject: 'user:7', role: 'bill:clerk' }],
  });
  expect(
    (await engine.check(new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'bill:pay' })))
      .outcome,
  ).toBe('step_up');
});

test.each([
  ['1.app.key', manifestOf('bill')],
  ['1.roles.1.inherits', manifestOf('hr', {}, { inherits: ['guest'] })],
  ['1.permissions.1.condition', manifestOf('hr', { condition: false })],
  ['1.permissions.1.conditions', manifestOf('hr', { conditions: { amount: { '<': 500 } } })],
  ['1.permissions.1.relation', manifestOf('hr', { relation: 'owner' })],
  ['1.roles.1.permissions.0', manifestOf('hr', {}, { permissions: ['veiw'] })],
  ['1.roles.1.key', manifestOf('hr', {}, { key: 'k'.repeat(253) })],
])('it throws at %s', (place, manifest) => {
  expect(() => catalogOf([manifestOf('bill'), manifest])).toThrow(`${place}: expected`);
});

test('it ignores a field that is unknown or empty, and needs an array', () => {
  const noisy = manifestOf('bill', { condition: null, conditions: {}, colour: 'red' }, { inherits: [] });
  expect(catalogOf([noisy])).toEqual(catalogOf([manifestOf('bill')]));
  expect(catalogOf([manifestOf('hr', {}, { key: 'k'.repeat(252) })]).roles).toHaveProperty(
    `hr:${'k'.repeat(252)}`,
  );
  expect(() => catalogOf(noisy as any)).toThrow('manifests: expected an array');
});
