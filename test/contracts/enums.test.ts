import {
  Aal,
  aalFromString,
  aalRank,
  aalSatisfies,
  FeatureContext,
  FeatureKey,
  isAal,
  isFeatureKey,
  isScopeLevel,
  ScopeLevel,
} from 'iam-contracts';
import { expect, test } from 'vitest';
import { refusal } from '../support/refusal.js';

test.each([
  [Aal, isAal, { AAL1: 'aal1', AAL2: 'aal2', AAL3: 'aal3' }],
  [ScopeLevel, isScopeLevel, { Layer: 'layer', App: 'app', Role: 'role', User: 'user' }],
  [
    FeatureKey,
    isFeatureKey,
    {
      AccessReview: 'access_review',
      AccessRequest: 'access_request',
      Pim: 'pim',
      SoD: 'sod',
      LeastPrivilege: 'least_privilege',
      AnomalyDetection: 'anomaly_detection',
    },
  ],
])('an enum is frozen, holds only its members, and has an exact guard', (members, guard, expected) => {
  expect(members).toStrictEqual(expected);
  expect(Object.isFrozen(members)).toBe(true);
  expect(Object.values(members).every(guard)).toBe(true);
  expect([...Object.keys(expected), 'constructor', '', null, 1].some(guard)).toBe(false);
});

test('a level satisfies itself and those below it', () => {
  const levels = [Aal.AAL1, Aal.AAL2, Aal.AAL3];
  expect(levels.map(aalRank)).toEqual([1, 2, 3]);
  expect(levels.map((held) => levels.filter((required) => aalSatisfies(held, required)))).toEqual([
    ['aal1'],
    ['aal1', 'aal2'],
    levels,
  ]);
});

test.each(['aal4', 'AAL2', '', 'constructor', null, undefined])(
  'the unknown level %j is held as AAL1 and never satisfied',
  (level: any) => {
    expect([aalFromString(level), aalSatisfies('aal3', level), aalSatisfies(level, level)]).toEqual([
      'aal1',
      false,
      false,
    ]);
  },
);

test('a feature context needs only its feature', () => {
  expect(new FeatureContext({ feature: 'pim' }).toJSON()).toEqual({
    feature: 'pim',
    organization_id: null,
    application_key: null,
    role_key: null,
    subject: null,
    current_aal: 'aal1',
  });
  expect(refusal(() => new FeatureContext({ feature: 'PIM' as any })).message).toMatch(
    /^feature: expected one of access_review, .* got "PIM"$/,
  );
});
