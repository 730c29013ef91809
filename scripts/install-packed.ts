import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A project outside the checkout that depends on the package. The caller removes it. */
export interface Consumer {
  readonly folder: string;
  readonly tarball: string;
}

/** Runs a program to its end and gives what it printed. A failure throws, with the output in the message. */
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

/** Packs the current build and installs the tarball into an empty project. */
export function installPacked(): Consumer {
  const folder = emptyProject();
  // npm 10 runs `prepare` in spite of `--ignore-scripts`, which would build anew under the feet of other tests.
  const copy = join(folder, 'unpacked');
  const { scripts, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8')) as {
    scripts: unknown;
    files: string[];
  };
  for (const path of [...manifest.files, 'README.md', 'LICENSE'].filter(existsSync))
    cpSync(path, join(copy, path), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest, null, 2));
  const printed = run('npm', ['pack', '--silent', '--pack-destination', folder], copy);
  rmSync(copy, { recursive: true });
  const tarball = join(folder, printed.trim().split('\n').at(-1) ?? '');
  run('npm', ['install', '--offline', '--no-audit', tarball], folder);
  return { folder, tarball };
}
