import { Aal, FeatureKey, ScopeLevel } from 'iam-contracts';
import { expect, test } from 'vitest';

test('each enum holds its members and nothing else', () => {
  expect([Aal, ScopeLevel, FeatureKey].map((members) => Object.keys(members))).toEqual([
    ['AAL1', 'AAL2', 'AAL3'],
    ['Layer', 'App', 'Role', 'User'],
    ['AccessReview', 'AccessRequest', 'Pim', 'SoD', 'LeastPrivilege', 'AnomalyDetection'],
  ]);
});
