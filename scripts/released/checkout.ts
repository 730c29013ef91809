import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installPacked, run } from '../install-packed.js';

/** The files of the released commit, in which `iam-contracts` is today's packed package. */
export interface Checkout {
  readonly folder: string;
  /** What a user could import from that release. */
  readonly specifiers: readonly string[];
}

/** The examples that are packages of their own. */
export const EXAMPLES = ['examples/adapters', 'examples/app'];

/** Takes the assertions that pin an exact shape out of a release that did not keep them in `test/shapes/`. */
const SHAPES_PATCH = '.ci/released-shapes.patch';

/** It lies inside this repository, so the released tests find today's tools in a parent folder. */
export function checkOut(commit: string): Checkout {
  const folder = resolve('temp/released');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  run('git', ['archive', '--output', join(folder, 'release.tar'), commit]);
  run('tar', ['-xf', 'release.tar'], folder);
  if (existsSync(SHAPES_PATCH)) run('git', ['apply', '--directory=temp/released', SHAPES_PATCH]);

  const { name, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
    name: string;
    exports: object;
  };
  for (const example of EXAMPLES.map((path) => join(folder, path)).filter(existsSync)) {
    run('npm', ['ci', '--ignore-scripts', '--omit=optional', '--no-audit', '--prefer-offline'], example);
    rmSync(join(example, 'node_modules', name));
  }

  // Under its own name, the release would import itself.
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  const consumer = installPacked();
  run('npm', ['install', '--offline', '--no-audit', consumer.tarball], folder);
  rmSync(consumer.folder, { recursive: true });

  const subpaths = Object.keys(exports);
  // The released tests read a published JSON file by its path.
  for (const file of subpaths.filter((subpath) => subpath.endsWith('.schema.json'))) {
    const packed = join(folder, 'node_modules', name, file);
    if (existsSync(packed)) copyFileSync(packed, join(folder, file));
  }
  return { folder, specifiers: subpaths.map((subpath) => name + subpath.slice(1)) };
}
