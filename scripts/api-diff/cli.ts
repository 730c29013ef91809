/** Tells whom a change to the API breaks. See docs/versioning.md. */
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { isBreak } from './changes.js';
import { compareVersions } from './compare-exports.js';
import { summarize, toMarkdown } from './report.js';
import { fromFile, fromRef, fromWorkingTree, type Version } from './sources.js';

const USAGE = 'usage: npm run api:diff -- (<git-ref> | --old a.d.ts --new b.d.ts) [--json]';

function versions(refs: readonly string[], oldFile?: string, newFile?: string): [Version, Version] {
  const [ref, ...extra] = refs;
  if (ref !== undefined && extra.length === 0 && !oldFile && !newFile)
    return [fromRef(ref), fromWorkingTree()];
  if (ref !== undefined || !oldFile || !newFile) throw new Error(USAGE);
  // npm runs a script in the package's root, but the paths were typed where the user stood.
  const from = (process.env.npm_lifecycle_event === 'api:diff' ? process.env.INIT_CWD : undefined) ?? '.';
  return [fromFile(resolve(from, oldFile), newFile), fromFile(resolve(from, newFile), newFile)];
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { old: { type: 'string' }, new: { type: 'string' }, json: { type: 'boolean', default: false } },
  });
  const report = summarize(compareVersions(...versions(positionals, values.old, values.new)));
  console.log(values.json ? JSON.stringify(report, null, 2) : toMarkdown(report));
  process.exitCode = isBreak(report) ? 1 : 0;
} catch (error) {
  console.error(`Could not compare: ${(error as Error).message}`);
  process.exitCode = 2;
}
