/** Runs the code of `iam-api-diff` on this repository's source, with its accepted differences. See docs/versioning.md. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { isBreak } from '../../packages/api-diff/src/compare/changes.js';
import { compareVersions } from '../../packages/api-diff/src/compare/compare-versions.js';
import { fromFile, type Version } from '../../packages/api-diff/src/compare/version.js';
import { toMarkdown } from '../../packages/api-diff/src/markdown.js';
import { nameOf, summarize } from '../../packages/api-diff/src/report.js';
import { readAccepted, staleEntries, type Accepted } from '../released/accepted.js';
import { commitOf, isReleased } from '../released/release.js';
import { errorsOfConsumer, fromCommit, fromWorkingTree, installClientLibraries } from './sources.js';

const USAGE = 'usage: npm run api:diff -- (<git-ref> | --old a.d.ts --new b.d.ts) [--json]';

interface Task {
  readonly before: Version;
  readonly after: Version;
  /** Differences are accepted against the release alone. */
  readonly accepted: readonly Accepted[];
}

function taskOf(refs: readonly string[], oldFile?: string, newFile?: string): Task {
  const [ref, ...extra] = refs;
  if (ref !== undefined && extra.length === 0 && !oldFile && !newFile) {
    const commit = commitOf(ref);
    const accepted = isReleased(commit) ? readAccepted() : [];
    installClientLibraries();
    return { before: fromCommit(commit), after: fromWorkingTree(), accepted };
  }
  if (ref !== undefined || !oldFile || !newFile) throw new Error(USAGE);
  // npm runs a script in the package's root, but the paths were typed where the user stood.
  const from = (process.env.npm_lifecycle_event === 'api:diff' ? process.env.INIT_CWD : undefined) ?? '.';
  const read = (file: string): Version => fromFile(resolve(from, file), newFile);
  return { before: read(oldFile), after: read(newFile), accepted: [] };
}

/** A consumer disproves an alarm only if it compiles on both sides. */
function failedConsumers({ before, after, accepted }: Task): string[] {
  return [...new Set(accepted.flatMap(({ consumer }) => consumer ?? []))].flatMap((file) =>
    Object.entries({ 'the release': before, 'the working tree': after }).flatMap(([side, version]) => {
      const errors = errorsOfConsumer(version, readFileSync(file, 'utf8'));
      return errors === '' ? [] : [`${file} does not compile against ${side}:\n${errors}`];
    }),
  );
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { old: { type: 'string' }, new: { type: 'string' }, json: { type: 'boolean', default: false } },
  });
  const task = taskOf(positionals, values.old, values.new);
  const accepted = task.accepted.filter(({ kind }) => kind === 'change');
  const reasons = new Map(accepted.map(({ name, why }) => [name, why]));
  const report = summarize(compareVersions(task.before, task.after), reasons);
  console.log(values.json ? JSON.stringify(report, null, 2) : toMarkdown(report));
  const faults = [
    ...staleEntries(accepted, report.changes.filter(isBreak).map(nameOf)),
    ...failedConsumers(task),
  ];
  for (const fault of faults) console.error(fault);
  process.exitCode = isBreak(report) || faults.length > 0 ? 1 : 0;
} catch (error) {
  console.error(`Could not compare: ${(error as Error).message}`);
  process.exitCode = 2;
}
