import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** The folder of the adapters' package. */
export const ADAPTERS = 'packages/adapters';

/** The folder of the API diff's package. */
export const API_DIFF = 'packages/api-diff';

/** A project outside the checkout that depends on the package. The caller removes it. */
export interface Consumer {
  readonly folder: string;
  readonly tarball: string;
}

/** Runs a program to its end and returns what it printed. A failure throws, with the output in the message. */
export function run(program: string, args: readonly string[], cwd = '.'): string {
  try {
    return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    const { message, stdout } = error as Error & { stdout?: string };
    throw new Error(`${message}\n${stdout ?? ''}`, { cause: error });
  }
}

/** Makes an empty project in a temporary folder. */
export function emptyProject(): string {
  const folder = mkdtempSync(join(tmpdir(), 'iam-contracts-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  return folder;
}

/** Packs the current build of the package in `source` into the folder `destination`, and returns the tarball's path. */
export function pack(source: string, destination: string): string {
  // npm warns a user about a `prepare` script, which only a git install needs. So it packs a copy that has no scripts.
  const { scripts, devDependencies, ...manifest } = JSON.parse(
    readFileSync(join(source, 'package.json'), 'utf8'),
  ) as Record<string, unknown>;
  const copy = emptyProject();
  try {
    writeFileSync(join(copy, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    if (existsSync('LICENSE')) cpSync('LICENSE', join(copy, 'LICENSE'));
    for (const path of [...(manifest.files as string[]), 'README.md'])
      if (existsSync(join(source, path))) cpSync(join(source, path), join(copy, path), { recursive: true });
    const printed = run('npm', ['pack', '--silent', '--pack-destination', resolve(destination)], copy);
    return resolve(destination, printed.trim().split('\n').at(-1) ?? '');
  } finally {
    rmSync(copy, { recursive: true });
  }
}

/** Packs the current build of the root package, and installs the tarball into an empty project. */
export function installPacked(): Consumer {
  const folder = emptyProject();
  const tarball = pack('.', folder);
  run('npm', ['install', '--offline', '--no-audit', tarball], folder);
  return { folder, tarball };
}

/** Returns the path of one of the checkout's tools. */
export const bin = (name: string): string => resolve('node_modules/.bin', name);

/** Installs the packed packages and other dependencies into a new project with this name. */
export type Install = (name: string, dependencies: object) => ReturnType<typeof installInto>;

/** Makes a project as a user would, with install scripts. It returns the project's folder, and npm's warnings. */
export function installInto(folder: string, dependencies: object): { folder: string; warnings: string } {
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, type: 'module', dependencies }),
  );
  const { status, stderr } = spawnSync(
    'npm',
    ['install', '--no-audit', '--prefer-offline', '--loglevel=warn'],
    {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, npm_config_ignore_scripts: 'false', npm_config_update_notifier: 'false' },
    },
  );
  assert.equal(status, 0, stderr);
  return { folder, warnings: stderr };
}
