import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { filesAt, readAt } from '../git.js';
import { ADAPTERS, API_DIFF } from '../install-packed.js';
import { examplesIn, type Example } from '../manual.js';
import type { Outcome } from './outcome.js';
import type { UpgradeStep } from './upgrade-steps.js';

const MANUAL = ['README.md', 'docs', `${ADAPTERS}/README.md`, `${API_DIFF}/README.md`];
/** From here, an import finds today's build of our packages, and the libraries that the manual uses. */
const FOLDER = resolve('packages/temp/released');
const NEEDS_A_SERVER = / from 'iam-contracts-adapters\/(redis|postgres|ldap|spicedb)'/;

/** Every example in the released manual still compiles and runs, unless an upgrade step lists it. */
export function checkExamples(commit: string, steps: readonly UpgradeStep[]): Outcome {
  const examples = filesAt(commit, MANUAL)
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => examplesIn(page, readAt(commit, page)));
  const errors = errorsOf(examples);
  const listed = steps.flatMap((step) => step.examples);
  const runnable = examples.filter(canRun).length;
  return {
    summary: `Examples: ${examples.length} in the released manual, of which ${runnable} can run. ${errors.size} no longer work.`,
    failures: [
      ...[...errors]
        .filter(([name]) => !listed.includes(name))
        .map(([name, error]) => `the example ${name} no longer works, and has no upgrade step\n${error}`),
      ...listed
        .filter((name) => !errors.has(name))
        .map((name) => `an upgrade step lists the example ${name}, which is not broken`),
    ],
  };
}

/** Returns the error of each example that no longer works, by its name. */
function errorsOf(examples: readonly Example[]): Map<string, string> {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(resolve(FOLDER, 'package.json'), '{ "type": "module" }');
  for (const example of examples) writeFileSync(pathOf(example), example.code);
  const program = ts.createProgram(examples.map(pathOf), {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
  });
  const compileError = (example: Example): string =>
    ts.formatDiagnostics(
      ts.getPreEmitDiagnostics(program, program.getSourceFile(pathOf(example))),
      ts.createCompilerHost({}),
    );
  return new Map(
    examples.flatMap((example) => {
      const error = compileError(example) || (canRun(example) ? runError(example) : '');
      return error === '' ? [] : [[example.name, error]];
    }),
  );
}

function runError(example: Example): string {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, ['--import=tsx', pathOf(example)], {
    encoding: 'utf8',
    timeout: 60_000,
  });
  if (status !== 0) return error?.message ?? `It exited with ${String(status)}.\n${stderr}`;
  const missing = example.prints.filter((line) => !stdout.split('\n').includes(line));
  return missing.length === 0 ? '' : `It did not print "${missing.join('" or "')}", but:\n${stdout}`;
}

function canRun({ isFragment, code }: Example): boolean {
  return !isFragment && !NEEDS_A_SERVER.test(code);
}

function pathOf({ file }: Example): string {
  return resolve(FOLDER, file);
}
