import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run } from './install-packed.js';

/** Installs the API diff in a new repository, and runs the job of its README on a pull request there. */
export function checkApiDiff(tarball: string, scratch: string): void {
  const folder = join(scratch, 'audit');
  const write = (path: string, text: string): void => writeFileSync(join(folder, path), text);
  const commit = (members: string): string => {
    write('index.ts', `export interface AuditLog { ${members} }`);
    run('git', ['add', '.'], folder);
    const author = ['user.name=test', 'user.email=test@example.test', 'commit.gpgsign=false'];
    run('git', [...author.flatMap((setting) => ['-c', setting]), 'commit', '-qm', 'Change'], folder);
    return run('git', ['rev-parse', 'HEAD'], folder).trim();
  };
  mkdirSync(folder);
  cpSync(tarball, join(folder, 'vendor/api-diff.tgz'));
  write('.gitignore', 'node_modules\ndist\n');
  const scripts = { build: 'tsc index.ts --declaration --outDir dist' };
  write('package.json', JSON.stringify({ name: 'audit', main: 'dist/index.js', scripts }));
  run('npm', ['install', '--save-dev', '--no-audit', '--prefer-offline', './vendor/api-diff.tgz'], folder);
  run('git', ['init', '-q'], folder);
  const base = commit('write(event: string): void;');
  commit('write(event: string): void; flush(): Promise<void>;');

  const installed = join(folder, 'node_modules/iam-contracts-api-diff');
  const readme = readFileSync(join(installed, 'README.md'), 'utf8');
  const [, step = '', sample] = /run: \|\n([^]*?)```[^]*?````markdown\n([^]*?)````/.exec(readme) ?? [];
  const summary = join(scratch, 'summary.md');
  const { status, stderr } = spawnSync('bash', ['-ec', step], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, BASE: base, RUNNER_TEMP: scratch, GITHUB_STEP_SUMMARY: summary },
  });
  assert.equal(status, 1, stderr);
  assert.equal(readFileSync(summary, 'utf8'), sample);
  assert.ok(existsSync(join(installed, 'LICENSE')));
  run(resolve('node_modules/.bin/publint'), ['--strict', tarball]);
  console.log("The API diff runs from its tarball, and its README's job prints its README's sample.");
}
