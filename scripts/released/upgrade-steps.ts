import { readFileSync } from 'node:fs';
import { readAt } from '../git.js';

/** One row of a table of upgrade steps in the changelog. */
export interface UpgradeStep {
  /** Every identifier that its first cell, which says what breaks, writes as code. */
  readonly names: readonly string[];
  /** The examples of the released manual that it breaks, which it lists in an HTML comment. */
  readonly examples: readonly string[];
}

const TABLE = /^\| What breaks +\| What to write instead +\|\n.*\n((?:\|.*\n)*)/gm;

/** Returns the steps of the versions after a release. Those of the release itself excuse no new break. */
export function upgradeStepsSince(commit: string): UpgradeStep[] {
  const { version } = JSON.parse(readAt(commit, 'package.json')) as { version: string };
  const [unreleased = ''] = readFileSync('CHANGELOG.md', 'utf8').split(`\n## ${version}\n`);
  return [...unreleased.matchAll(TABLE)]
    .flatMap(([, rows = '']) => rows.match(/.+/g) ?? [])
    .map((row) => {
      const [, breaks = ''] = row.split(/(?<!\\)\|/);
      return {
        names: [...breaks.matchAll(/`(.*?)`/g)].flatMap(([, code = '']) => namesIn(code)),
        examples: [...row.matchAll(/<!--(.*?)-->/g)].flatMap(([, list = '']) => list.trim().split(/\s+/)),
      };
    });
}

/** Splits code into identifiers. The name of an entry point counts as one. */
export function namesIn(code: string): string[] {
  return code.match(/[\w$/-]+/g) ?? [];
}
