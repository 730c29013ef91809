import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect } from 'vitest';
import type { Report } from '../../src/report.js';

// It is found by the package's name, so that the release gate can put a later version in its place.
const manifest = createRequire(import.meta.url).resolve('iam-contracts-api-diff/package.json');
const BIN = join(dirname(manifest), JSON.parse(readFileSync(manifest, 'utf8')).bin['iam-api-diff']);

/** The text of each file, by its path. An object is written as JSON. */
export type Tree = Record<string, string | object>;

const scratch = mkdtempSync(join(tmpdir(), 'api-diff-test-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Writes files into a new folder outside the checkout, and returns the folder. */
export function folderWith(tree: Tree): string {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [path, content] of Object.entries(tree)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** The files of a package called `lib`, under a folder. */
export function lib(folder: string, fields: object, tree: Tree): Tree {
  const files = { 'package.json': { name: 'lib', version: '1.0.0', ...fields }, ...tree };
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
}

export function command(cwd: string, args: string[], env: Record<string, string> = {}) {
  const options = { cwd, encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 2 ** 26 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], options);
  return { status, stdout, stderr };
}

/** The JSON report on two sides. Its `summary` has a line for each change. */
export function report(cwd: string, old = 'old', next = 'new') {
  const { status, stdout, stderr } = command(cwd, [old, next, '--json']);
  expect(stderr).toBe('');
  const parsed: Report = JSON.parse(stdout);
  expect(status).toBe(parsed.bump === 'major' ? 1 : 0);
  return { ...parsed, summary: parsed.changes.map(({ id, entry, path }) => `${id} ${entry} ${path}`.trim()) };
}
