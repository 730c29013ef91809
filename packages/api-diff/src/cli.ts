#!/usr/bin/env node
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { isBreak } from './compare/changes.js';
import { toMarkdown } from './markdown.js';
import { summarize } from './report.js';
import { compareSides } from './sides/compare-sides.js';
import { openSide } from './sides/open.js';

const USAGE = `usage: iam-api-diff <old> <new> [--json] [--allow-breaks]

Each side is a package's tarball, its built folder, or a declaration file.
The exit code is 0 if nothing breaks, 1 if something does, and 2 if the sides could not be compared.
With --allow-breaks, it is 0 for a break too.`;

function main(): void {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      json: { type: 'boolean', default: false },
      'allow-breaks': { type: 'boolean', default: false },
      help: { type: 'boolean', short: 'h', default: false },
    },
  });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const [old, next, ...extra] = positionals;
  if (old === undefined || next === undefined || extra.length > 0)
    throw new Error(`expected two sides\n${USAGE}`);
  const scratch = mkdtempSync(join(tmpdir(), 'iam-api-diff-'));
  try {
    const report = summarize(compareSides(openSide(old, scratch), openSide(next, scratch)));
    console.log(values.json ? JSON.stringify(report, null, 2) : toMarkdown(report));
    process.exitCode = isBreak(report) && !values['allow-breaks'] ? 1 : 0;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

try {
  main();
} catch (error) {
  console.error(`Could not compare: ${(error as Error).message}`);
  process.exitCode = 2;
}
