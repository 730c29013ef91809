import { StepUpResult } from 'iam-contracts';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { parseDirectoryConfig } from 'iam-contracts/directory';
import { parseManifest } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { RELEASES } from '../support/stored.js';
import { VALUES } from '../support/values.js';

const READERS: Record<string, (json: unknown) => unknown> = {
  ...Object.fromEntries(VALUES.map(({ name, Value }) => [name, Value.fromJSON])),
  StepUpCompletion: StepUpResult.fromJSON,
  Manifest: parseManifest,
  GovernanceConfig: parseGovernanceConfig,
  DirectoryConfig: parseDirectoryConfig,
};
/** No function reads these. The `stored.test.ts` of the guard, the step-up and the directory work on them. */
const ROWS = ['ChallengeStore', 'DirectoryRows', 'VerdictRecord'];

describe.each(RELEASES)('what was stored with $file', ({ stored }) => {
  test.each(Object.entries(stored).filter(([name]) => !ROWS.includes(name)))(
    '%s opens whole',
    (name, samples) => {
      // A later release may add fields, but may not lose or change one.
      expect(JSON.parse(JSON.stringify(samples.map((json) => READERS[name]!(json))))).toMatchObject(samples);
    },
  );
});

test('every stored form has a fixture', () => {
  expect([...new Set(RELEASES.flatMap(({ stored }) => Object.keys(stored)))].sort()).toEqual(
    [...Object.keys(READERS), ...ROWS].sort(),
  );
});
