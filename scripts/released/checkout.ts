import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { ADAPTERS, API_DIFF, pack, run } from '../install-packed.js';

/** The files of the released commit, in which our packages are today's packed ones. */
export interface Checkout {
  readonly folder: string;
  /** What a user could import from each package of that release, and the folder from which it can be imported. */
  readonly packages: readonly { readonly from: string; readonly specifiers: readonly string[] }[];
}

/** The examples that are packages of their own. Those that a release lacks are skipped. */
export const EXAMPLES = ['examples/adapters', 'examples/app', 'examples/authzen-server'];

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

  const projects = ['packages', ...EXAMPLES]
    .map((path) => join(folder, path))
    .filter((path) => existsSync(join(path, 'package.json')));
  for (const project of projects) {
    const command = existsSync(join(project, 'package-lock.json')) ? 'ci' : 'install';
    const optional = project.endsWith('packages') ? [] : ['--omit=optional'];
    run('npm', [command, '--ignore-scripts', '--no-audit', '--prefer-offline', ...optional], project);
  }

  // The other packages go into the folder that has their dependencies.
  const packages = [
    { source: '.', from: folder },
    { source: ADAPTERS, from: join(folder, 'packages') },
    { source: API_DIFF, from: join(folder, 'packages') },
  ]
    .filter(({ source }) => existsSync(join(folder, source, 'package.json')))
    .map(({ source, from }) => ({ from, specifiers: swapIn(source, folder, from, projects) }));

  // The released tests read a published JSON file by its path.
  for (const specifier of packages[0]?.specifiers.filter((name) => name.endsWith('.schema.json')) ?? []) {
    const packed = join(folder, 'node_modules', specifier);
    if (existsSync(packed)) copyFileSync(packed, join(folder, basename(specifier)));
  }
  return { folder, packages };
}

/** Puts today's build of one package in place of the released one, and returns the release's specifiers. */
function swapIn(source: string, folder: string, from: string, projects: readonly string[]): string[] {
  const manifest = join(folder, source, 'package.json');
  const { name, exports } = JSON.parse(readFileSync(manifest, 'utf8')) as { name: string; exports: object };
  // Under its own name, the release would import itself.
  writeFileSync(manifest, '{ "private": true, "type": "module" }');

  const installed = join(from, 'node_modules', name);
  const links = projects.map((project) => join(project, 'node_modules', name)).filter(existsSync);
  for (const link of links) unlinkSync(link);
  mkdirSync(installed, { recursive: true });
  run('tar', ['-xf', pack(source, folder), '--strip-components=1'], installed);
  for (const link of links.filter((path) => path !== installed)) symlinkSync(installed, link);
  return Object.keys(exports).map((subpath) => name + subpath.slice(1));
}
