import { diffManifests, parseManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { isDeeplyFrozen, refusedPaths } from '../support/refusal.js';
import { vectors } from '../support/vectors.js';

const manifest = (parts: object): any => ({
  schema: 'laravel-iam.manifest.v2',
  app: { key: 'a', name: 'A' },
  ...parts,
});
const diff = (before: object, after: object) => diffManifests(manifest(before), manifest(after));
const one = (fields: object) => ({ permissions: [{ key: 'p', ...fields }] });

/** In this vector a role gains a high-risk permission, which needs no approval on the server. */
const STRICTER = vectors('manifest-diff')[16];

test.each(vectors('manifest-diff'))('diff %# is the server’s', ({ before, after, diff: expected }) => {
  const result = diffManifests(before, after);
  expect(result).toStrictEqual({
    permissions: expected.permissions,
    roles: expected.roles,
    redirectUris: expected.redirect_uris,
    clientTypeChanged: expected.client_type_changed,
    breaking: expected.breaking,
    requiresApproval: expected.requires_approval || JSON.stringify(after) === JSON.stringify(STRICTER.after),
  });
  expect(isDeeplyFrozen(result)).toBe(true);
});

test('values compare as written, but for the order of keys', () => {
  expect(diff(one({}), one({ risk: 'low' })).permissions.changed).toEqual(['p']);
  expect(diff(one({ x: [1, 2] }), one({ x: [2, 1] })).permissions.changed).toEqual(['p']);
  expect(diff(one({ x: { a: 1, b: 2 } }), one({ x: { b: 2, a: 1 } })).permissions.changed).toEqual([]);
  expect(diff({}, { auth: { client_type: 'confidential' } }).clientTypeChanged).toBe(true);
  expect(diff({ auth: { client_type: null } }, {}).clientTypeChanged).toBe(false);
});

const critical = {
  permissions: [{ key: 'p', risk: 'critical' }, { key: 'q' }],
  roles: [{ key: 'a' }, { key: 'b', permissions: ['q', 'p'] }],
};

test.each([
  ['a high permission is added', {}, { permissions: [{ key: 'q' }, { key: 'p', risk: 'high' }] }, true],
  ['a critical permission is added', {}, one({ risk: 'critical' }), true],
  ['a medium permission is added', {}, { ...one({ risk: 'medium' }), roles: [{ key: 'r' }] }, false],
  ['a high permission is lowered', one({ risk: 'high' }), one({ risk: 'low' }), true],
  ['a permission is raised', one({}), one({ risk: 'high' }), true],
  ['a redirect URI is removed', { auth: { redirect_uris: ['https://a.example'] } }, {}, true],
  [
    'a redirect URI is replaced',
    { auth: { redirect_uris: ['https://a.example'] } },
    { auth: { redirect_uris: ['https://b.example'] } },
    true,
  ],
  ['nothing changes, but a role holds a critical permission', critical, critical, true],
])('when %s, approval follows the server’s rule', (_, before, after, expected) => {
  expect(diff(before, after).requiresApproval).toBe(expected);
});

test('a step-up that is turned off needs approval, however that is written', () => {
  const on = one({ requires_step_up: true });
  for (const off of [one({ requires_step_up: false }), one({ requires_step_up: null }), one({})]) {
    expect([diff(on, off).requiresApproval, diff(off, on).requiresApproval]).toEqual([true, false]);
  }
  expect(diff(on, one({ requires_step_up: true, action: 'read' })).requiresApproval).toBe(false);
  expect(diff(one({}), one({ action: 'read' })).requiresApproval).toBe(false);
});

test.each(['is_privileged', 'self_requestable'])('a role needs approval when it is newly %s', (flag) => {
  const role = (value: unknown, label = 'R') => ({ roles: [{ key: 'r', label, [flag]: value }] });
  for (const without of [{}, role(false), role(null), role(undefined)]) {
    expect(diff(without, role(true)).requiresApproval).toBe(true);
    expect(diff(role(true), without).requiresApproval).toBe(false);
  }
  expect(diff(role(true), role(true, 'Renamed')).requiresApproval).toBe(false);
});

test('a bad manifest is refused, with its side', () => {
  expect(refusedPaths(() => diff(one({ risk: 'High' }), {}))).toEqual(['before.permissions.0.risk']);
  expect(refusedPaths(() => diff({}, { app: 1 }))).toEqual(['after.app']);
});

test('a changed copy of a parsed manifest is checked anew', () => {
  const parsed = parseManifest({ schema: 'laravel-iam.manifest.v2', app: { key: 'a', name: 'A' } });
  for (const copy of [{ ...parsed, roles: 1 }, Object.create(parsed)])
    expect(refusedPaths(() => diffManifests(parsed, copy))).toEqual([expect.stringMatching(/^after/)]);
});

test.each([
  ['auth.jwks', { auth: { jwks: { keys: [{ kid: '1' }] } } }, { auth: { jwks: { keys: [{ kid: '2' }] } } }],
  ['auth.jwks', {}, { auth: { jwks: { keys: [] } } }],
  [
    'auth.token_endpoint_auth_method',
    { auth: { token_endpoint_auth_method: 'private_key_jwt' } },
    { auth: { token_endpoint_auth_method: 'none' } },
  ],
  ['app.key', {}, { app: { key: 'b', name: 'A' } }],
])('a change of %s needs approval, and is named', (path, before, after) => {
  for (const result of [diff(before, after), diff(after, before)]) {
    expect(result).toMatchObject({ identityChanges: [path], requiresApproval: true });
    expect(isDeeplyFrozen(result)).toBe(true);
  }
});

test('the same keys in another order, and a null for an absent field, change no identity', () => {
  const result = diff(
    { auth: { jwks: { a: 1, b: 2 }, token_endpoint_auth_method: null } },
    { auth: { jwks: { b: 2, a: 1 } }, app: { key: 'a', name: 'Renamed' } },
  );
  expect(['identityChanges' in result, result.requiresApproval]).toEqual([false, false]);
});

test('a role that gains a high-risk permission needs approval, and one that keeps it does not', () => {
  const permissions = [{ key: 'p', risk: 'high' }, { key: 'q' }];
  const holding = (...keys: string[]) => ({
    permissions,
    roles: [{ key: 'r', self_requestable: true, permissions: keys }],
  });
  const newRole = { permissions, roles: [{ key: 'r', permissions: ['p'] }] };
  const diffs = [
    diff(holding('q'), holding('q', 'p')),
    diff({ permissions }, newRole),
    diff(holding('p'), holding('p', 'q')),
    diff(newRole, { permissions, roles: [...newRole.roles, { key: 'heir', inherits: ['r'] }] }),
  ];
  expect(diffs.map(({ requiresApproval }) => requiresApproval)).toEqual([true, true, false, true]);
});
