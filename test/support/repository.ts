import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { run } from '../../scripts/install-packed.js';

/** A git repository whose one commit, which counts as released, has some paths of this checkout and some more files. */
export function releasedCopy(paths: readonly string[], files: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'iam-release-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  for (const path of paths) cpSync(path, join(folder, path), { recursive: true });
  for (const [path, text] of Object.entries(files)) write(path, text);
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.test', '-c', 'commit.gpgsign=false'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...author, 'commit', '-qm', 'Release'],
  ])
    run('git', args, folder);
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));

  function write(path: string, text: string) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  write('.ci/released-commit', run('git', ['rev-parse', 'HEAD'], folder));

  return {
    folder,
    write,
    /** Changes a file until the test ends. */
    edit: (path: string, from: string | RegExp, to: string) => {
      const before = readFileSync(join(folder, path), 'utf8');
      expect(before.replace(from, to)).not.toBe(before);
      write(path, before.replace(from, to));
      // The handlers run in reverse, so several edits of one file are undone in turn.
      onTestFinished(() => write(path, before));
    },
    /** Runs one of this checkout's scripts there. */
    script: (path: string, ...args: string[]) =>
      spawnSync(resolve('node_modules/.bin/tsx'), [resolve(path), ...args], {
        cwd: folder,
        encoding: 'utf8',
      }),
  };
}
