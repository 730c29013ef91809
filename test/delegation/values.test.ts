import {
  AgentDescriptor,
  AgentStatus,
  DelegationGrant,
  DelegationGrantStatus,
  isAgentStatus,
  isDelegationGrantStatus,
} from 'iam-contracts/delegation';
import { expect, test } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { ada, grantOf, mailer, NOW } from './support.js';

test('the statuses are those of Laravel IAM, and each guard knows only its own', () => {
  const words = ['pending', 'active', 'suspended', 'retired', 'expired', 'revoked', 'Active', '', null];
  expect(words.filter(isAgentStatus)).toEqual(Object.values(AgentStatus));
  expect(words.filter(isDelegationGrantStatus)).toEqual(Object.values(DelegationGrantStatus));
});

test('a grant is usable from createdAt until just before expiresAt', () => {
  const times = [NOW - 1, NOW, NOW + 59_999, NOW + 60_000, NaN].map((time) => new Date(time));
  expect([...times, NOW as any].map((time) => grantOf().isUsableAt(time))).toEqual([
    false,
    true,
    true,
    false,
    false,
    false,
  ]);
});

test.each<object>([
  { status: 'suspended' },
  { status: 'expired' },
  { status: 'revoked' },
  { revokedAt: new Date(NOW + 5) },
])('a grant with %o is never usable', (changes) => {
  expect(grantOf(changes).isUsableAt(new Date(NOW))).toBe(false);
});

test.each<[string, object]>([
  ['user', { user: mailer, agent: ada }],
  ['user', { user: 'user:7' }],
  ['agent', { agent: ada }],
  ['expiresAt', { expiresAt: new Date(NOW) }],
  ['expiresAt', { expiresAt: undefined }],
  ['createdAt', { createdAt: new Date(NaN) }],
  ['scopes', { scopes: undefined }],
  ['scopes', { scopes: 'docs:read' }],
  ['scopes.1', { scopes: ['a', ''] }],
  ['status', { status: 'retired' }],
  ['organizationId', { organizationId: '' }],
  ['budget', { budget: { calls: 1 } }],
])('a grant is refused at %s', (path, changes) => {
  expect(refusedPaths(() => grantOf(changes))).toEqual([path]);
});

test.each<[string, object]>([
  ['organizationId', { organizationId: 'acme' }],
  ['organization', { organization: 'acme' }],
  ['revokedAt', { revokedAt: '2030-01-01T00:00:00Z' }],
  ['budget', { budget: { calls: 1 } }],
  ['expires_at', { expires_at: '2000-01-01T00:00:00Z' }],
])('fromJSON refuses a grant at %s, and does not drop that limit', (path, changes) => {
  expect(refusedPaths(() => DelegationGrant.fromJSON({ ...grantOf().toJSON(), ...changes }))).toEqual([path]);
});

test('an agent must state its ceiling', () => {
  expect(
    refusedPaths(() => AgentDescriptor.fromJSON({ subject: mailer.toJSON(), status: 'active' })),
  ).toEqual(['max_scopes']);
});

test.each([
  'id',
  'user',
  'agent',
  'purpose',
  'created_at',
  'expires_at',
  'organization_id',
  'revoked_at',
  'revoked_by',
])('a grant with a malformed %s names that key', (key) => {
  expect(refusedPaths(() => DelegationGrant.fromJSON({ ...grantOf().toJSON(), [key]: true }))).toEqual([key]);
});

test('a new consent must name its tenant, and a stored one need not', () => {
  const { organizationId, ...options } = grantOf();
  expect(() => new DelegationGrant(options as any)).toThrow('or null for every tenant');
  const { organization_id, ...json } = grantOf().toJSON();
  expect(DelegationGrant.fromJSON(json).organizationId).toBeNull();
});
