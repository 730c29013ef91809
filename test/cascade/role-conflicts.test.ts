import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile } from '../support/compile.js';

const [KEYS, CONFLICTS] = ['src/contracts/governance/feature-key.ts', 'src/cascade/role-conflicts.ts'];

test('a new FeatureKey does not compile until its conflicts have a direction', () => {
  const keys = readFileSync(KEYS, 'utf8').replace("Pim: 'pim',", "$& Novel: 'novel',");
  const errorsWith = (conflicts: string) =>
    compile({ [KEYS]: keys, [CONFLICTS]: conflicts }, { skipLibCheck: true })[CONFLICTS];
  const conflicts = readFileSync(CONFLICTS, 'utf8');
  expect(errorsWith(conflicts)).toEqual([expect.stringContaining("Property 'novel' is missing")]);
  expect(errorsWith(conflicts.replace("pim: 'off',", "$& novel: 'on',"))).toEqual([]);
});
