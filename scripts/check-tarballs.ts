/** Uses the packed tarballs as an application would, in projects outside the checkout. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { checkApiDiff } from './check-api-diff-tarball.js';
import { checkClientLibraries, LIBRARIES } from './check-client-libraries.js';
import { ADAPTERS, bin, emptyProject, installInto, run, type Install } from './install-packed.js';

interface Manifest {
  readonly version: string;
  readonly scripts?: object;
  readonly dependencies: Readonly<Record<string, string>>;
  readonly peerDependencies: Readonly<Record<string, string>>;
}

const manifestIn = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
const { version, peerDependencies } = manifestIn(ADAPTERS);
const scratch = emptyProject();
const tarballOf = (name: string): string => join(scratch, 'tarballs', `${name}-${version}.tgz`);
const OURS = Object.fromEntries(
  ['iam-contracts', 'iam-contracts-adapters'].map((name) => [name, `file:${tarballOf(name)}`]),
);
const install: Install = (name, dependencies) =>
  installInto(join(scratch, name), { ...dependencies, ...OURS });

/** Throws if a page links to a file or a heading that the folder lacks. */
function checkLinks(folder: string): void {
  const modules = resolve('packages/node_modules');
  const plugin = `${join(modules, 'remark-validate-links/index.js')}=repository:false`;
  run(join(modules, '.bin/remark'), ['.', '--use', plugin, '--frail', '--quiet', '--no-stdout'], folder);
}

function checkPackages(): void {
  const { folder, warnings } = install('plain', {});
  assert.equal(warnings, '');
  for (const { name: peer } of LIBRARIES)
    assert.ok(!existsSync(join(folder, 'node_modules', peer)), `npm installed ${peer}`);
  for (const name of Object.keys(OURS)) {
    const installed = join(folder, 'node_modules', name);
    assert.equal(manifestIn(installed).scripts, undefined);
    checkLinks(installed);
    for (const file of ['README.md', 'LICENSE'])
      assert.ok(existsSync(join(installed, file)), `${name} lacks ${file}`);
  }
  assert.equal(peerDependencies['iam-contracts'], `^${version}`);
  run(bin('publint'), ['--strict', tarballOf('iam-contracts-adapters')]);
  run(bin('attw'), [tarballOf('iam-contracts-adapters')]);
  console.log('The tarballs install with no warning, have no dead link, and pass publint and attw.');
}

function checkShop(): void {
  const { folder } = install('shop', manifestIn('examples/app').dependencies);
  for (const part of ['examples/app/src', 'examples/app/browser'])
    cpSync(part, join(folder, basename(part)), { recursive: true });
  const { status } = spawnSync(bin('vitest'), ['run', 'test/processes.test.ts'], {
    cwd: 'examples/app',
    stdio: 'inherit',
    env: { ...process.env, SHOP_FOLDER: folder },
  });
  assert.equal(status, 0, 'the shop does not work from the tarballs');
  console.log('The shop runs from the tarballs.');
}

try {
  run('npm', ['run', 'pack:all', '--ignore-scripts', '--', join(scratch, 'tarballs')]);
  checkPackages();
  checkApiDiff(tarballOf('iam-contracts-api-diff'), scratch);
  checkClientLibraries(install, scratch);
  checkShop();
} finally {
  rmSync(scratch, { recursive: true });
}
