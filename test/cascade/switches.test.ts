// How a switch raises the mode, and how untidy keys are found.
import { FeatureContext, SubjectRef } from 'iam-contracts';
import { parseGovernanceConfig, resolveFeature } from 'iam-contracts/cascade';
import { expect, test } from 'vitest';

const WHERE = {
  feature: 'pim',
  organizationId: 'acme',
  roleKey: 'r',
  subject: new SubjectRef('user', 7),
} as const;
const resolve = (pim: object, where = {}) =>
  resolveFeature(parseGovernanceConfig({ features: { pim } }), new FeatureContext({ ...WHERE, ...where }));

test.each<[string, object | null, object | null, string, string]>([
  ['off', { enabled: 'enforce' }, null, 'enforce', 'role'],
  ['off', null, { enabled: 'detect' }, 'detect', 'role'],
  ['enforce', { enabled: 'detect' }, null, 'enforce', 'layer'],
  ['off', { enabled: 'enforce', mode: 'detect' }, null, 'detect', 'role'],
  ['off', { enabled: 'enforce' }, { enabled: 'on' }, 'enforce', 'role'],
  ['off', { enabled: 'enforce' }, { mode: 'detect' }, 'detect', 'role'],
  ['off', { mode: 'detect' }, { enabled: 'enforce' }, 'enforce', 'role'],
])(
  'under the default %s, a role with %j and in its tenant %j has the mode %s',
  (fallback, r, own, mode, modeLevel) => {
    const pim = { default: fallback, roles: { r }, organizations: { acme: { roles: { r: own } } } };
    expect(resolve(pim)).toMatchObject({ mode, modeLevel });
  },
);

test('an exact key wins, then the trimmed one, then the safer of those that look alike, and an id is never trimmed', () => {
  const [on, off] = [{ enabled: 'on' }, { enabled: 'off' }];
  expect([
    resolve({ roles: { r: off, 'r ': on } }, { roleKey: 'r ' }).enabled,
    resolve({ roles: { r: on, 'r ': off } }, { roleKey: ' r' }).enabled,
    resolve({ default: 'on', roles: { ' r': on, 'r ': off } }).enabled,
    resolve({ users: { 'user:7 ': on } }).enabled,
  ]).toEqual([true, true, false, false]);
});

test('features that are undefined throw', () => {
  expect(() => parseGovernanceConfig({ features: undefined })).toThrow('features: expected a value');
});
