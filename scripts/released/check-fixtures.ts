import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { filesAt, readAt } from '../git.js';
import { ADAPTERS } from '../install-packed.js';
import type { Outcome } from './outcome.js';

/** Where each package keeps what its releases stored. The tests that open those files have `stored` in their names. */
const FIXTURES = { '.': 'test/fixtures/stored', [ADAPTERS]: 'test/fixtures' };

/** Every stored fixture of the release is unedited, and opens. No upgrade step can excuse a failure. */
export function checkFixtures(commit: string): Outcome {
  const packages = Object.entries(FIXTURES)
    .map(([folder, path]) => ({ folder, files: filesAt(commit, [posix.join(folder, path)]) }))
    .filter(({ files }) => files.length > 0);
  const fixtures = packages.flatMap(({ files }) => files);
  return {
    summary: `Stored data: ${fixtures.length} fixtures.`,
    failures: [
      ...fixtures
        .filter((path) => !existsSync(path) || readFileSync(path, 'utf8') !== readAt(commit, path))
        .map((path) => `the fixture ${path} was edited or removed`),
      ...packages.flatMap(({ folder }) => failuresToOpen(folder)),
    ],
  };
}

function failuresToOpen(folder: string): string[] {
  const vitest = resolve('node_modules/vitest/vitest.mjs');
  const { status, stdout, stderr } = spawnSync(process.execPath, [vitest, 'run', 'stored'], {
    cwd: folder,
    encoding: 'utf8',
  });
  return status === 0
    ? []
    : [`the tests of stored data in ${posix.join(folder, 'test')} fail\n${stdout}${stderr}`];
}
