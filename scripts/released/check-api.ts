import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { breaksSince } from '../api-diff/breaks.js';
import { readAt } from '../git.js';
import { ADAPTERS, API_DIFF } from '../install-packed.js';
import type { Outcome } from './outcome.js';
import { namesIn, type UpgradeStep } from './upgrade-steps.js';

/** Every break that the API diff reports has an upgrade step, and the version is then a new major. */
export function checkApi(commit: string, steps: readonly UpgradeStep[]): Outcome {
  const breaks = breaksSince(commit);
  const unexplained = breaks.filter(({ entry, path }) => {
    const names = namesToState(path || entry);
    return !steps.some((step) => names.every((name) => step.names.includes(name)));
  });
  // A step may also be for a change of behaviour, which the diff cannot see.
  const oldMajors = breaks.length + steps.length === 0 ? [] : withoutNewMajor(commit);
  return {
    summary: `API: ${breaks.length} breaks, and ${steps.length} upgrade steps.`,
    failures: [
      ...unexplained.map(
        ({ id, entry, path }) =>
          `the break ${id} at ${path || entry} has no upgrade step that names ${namesToState(path || entry).join(' and ')}`,
      ),
      ...oldMajors.map((manifest) => `the version in ${manifest} must be a new major`),
    ],
  };
}

/** A step must name the export and its member or parameter, or it would excuse any later break of that export. */
function namesToState(path: string): string[] {
  const [signature = ''] = path.replace(/<[^<>]*>/g, '').split(' ');
  return namesIn(signature).slice(0, 2);
}

/** The packages are released together, under one version. */
function withoutNewMajor(commit: string): string[] {
  const majorOf = (json: string): number => parseInt((JSON.parse(json) as { version: string }).version, 10);
  const released = majorOf(readAt(commit, 'package.json'));
  return ['.', ADAPTERS, API_DIFF]
    .map((folder) => posix.join(folder, 'package.json'))
    .filter((manifest) => existsSync(manifest) && !(majorOf(readFileSync(manifest, 'utf8')) > released));
}
