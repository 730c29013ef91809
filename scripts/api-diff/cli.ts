/** Runs the code of `iam-api-diff` on this repository's source. See docs/versioning.md. */
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { isBreak } from '../../packages/api-diff/src/compare/changes.js';
import { compareVersions } from '../../packages/api-diff/src/compare/compare-versions.js';
import { fromFile, type Version } from '../../packages/api-diff/src/compare/version.js';
import { toMarkdown } from '../../packages/api-diff/src/markdown.js';
import { summarize } from '../../packages/api-diff/src/report.js';
import { commitOf } from '../git.js';
import { fromCommit, fromWorkingTree, installClientLibraries } from './sources.js';

const USAGE = 'usage: npm run api:diff -- (<git-ref> | --old a.d.ts --new b.d.ts) [--json] [--allow-breaks]';

function sidesOf(refs: readonly string[], oldFile?: string, newFile?: string): [Version, Version] {
  const [ref, ...extra] = refs;
  if (ref !== undefined && extra.length === 0 && !oldFile && !newFile) {
    const commit = commitOf(ref);
    installClientLibraries();
    return [fromCommit(commit), fromWorkingTree()];
  }
  if (ref !== undefined || !oldFile || !newFile) throw new Error(USAGE);
  // npm runs a script in the package's root, but the paths were typed where the user stood.
  const from = (process.env.npm_lifecycle_event === 'api:diff' ? process.env.INIT_CWD : undefined) ?? '.';
  const read = (file: string): Version => fromFile(resolve(from, file), newFile);
  return [read(oldFile), read(newFile)];
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      old: { type: 'string' },
      new: { type: 'string' },
      json: { type: 'boolean', default: false },
      'allow-breaks': { type: 'boolean', default: false },
    },
  });
  const report = summarize(compareVersions(...sidesOf(positionals, values.old, values.new)));
  console.log(values.json ? JSON.stringify(report, null, 2) : toMarkdown(report));
  process.exitCode = isBreak(report) && !values['allow-breaks'] ? 1 : 0;
} catch (error) {
  console.error(`Could not compare: ${(error as Error).message}`);
  process.exitCode = 2;
}
