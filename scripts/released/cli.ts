/** The release gate, which compares the working tree with the last release. See docs/versioning.md. */
import { readFileSync } from 'node:fs';
import { commitOf } from '../git.js';
import { checkApi } from './check-api.js';
import { checkExamples } from './check-examples.js';
import { checkFixtures } from './check-fixtures.js';
import { upgradeStepsSince } from './upgrade-steps.js';

try {
  const commit = commitOf(readFileSync('.ci/released-commit', 'utf8').trim());
  const steps = upgradeStepsSince(commit);
  for (const check of [checkExamples, checkApi, checkFixtures]) {
    const { summary, failures } = check(commit, steps);
    for (const failure of failures) console.log(`FAIL ${failure.trim().replaceAll('\n', '\n     ')}`);
    console.log(summary);
    if (failures.length > 0) process.exitCode = 1;
  }
} catch (error) {
  console.error(`Could not compare with the release: ${(error as Error).message}`);
  process.exitCode = 2;
}
