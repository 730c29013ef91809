import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';
import { assertNoErrors } from '../../packages/api-diff/src/compare/check.js';
import { createProgram } from '../../packages/api-diff/src/compare/program.js';
import { absolute, packageOf, type Version } from '../../packages/api-diff/src/compare/version.js';
import { filesAt, readAt } from '../git.js';
import { ADAPTERS, run } from '../install-packed.js';

/** The packages that have an API. A commit that lacks one has none of its entries. */
const PACKAGES = ['.', ADAPTERS];
const SOURCES = PACKAGES.map((folder) => posix.join(folder, 'src'));

/** The source as it is now, committed or not. */
export function fromWorkingTree(): Version {
  const paths = SOURCES.flatMap((folder) => ts.sys.readDirectory(folder, ['.ts']));
  return fromSource('new', 'the working tree', paths, (path) => readFileSync(path, 'utf8'));
}

/** The source at a commit. */
export function fromCommit(commit: string): Version {
  const paths = filesAt(commit, SOURCES).filter((path) => path.endsWith('.ts'));
  return fromSource('old', commit, paths, (path) => readAt(commit, path));
}

/** The adapters' declarations import the types of their client libraries. */
export function installClientLibraries(): void {
  if (existsSync(ADAPTERS) && !existsSync('packages/node_modules'))
    run('npm', ['ci', '--ignore-scripts', '--no-audit', '--workspace=adapters'], 'packages');
}

/** Emits the declarations in memory, under the checkout so that the imports of packages resolve. */
function fromSource(
  side: string,
  label: string,
  paths: readonly string[],
  read: (path: string) => string,
): Version {
  const folder = absolute('temp/api-diff', side);
  const homes = PACKAGES.filter((home) => paths.some((path) => path.startsWith(posix.join(home, 'src/'))));
  const indexes = homes.flatMap((home) => indexesOf(home, read));
  const names = indexes.map(([specifier]) => packageOf(specifier));
  const versionWith = (extension: string, files: Map<string, string>): Version => {
    const entries = new Map(
      indexes.map(([specifier, index]) => [specifier, index && absolute(folder, index + extension)]),
    );
    const resolveOwn: Version['resolveOwn'] = (specifier) =>
      names.includes(packageOf(specifier)) ? (entries.get(specifier) ?? null) : undefined;
    return { label, entries, files, folder, lookIn: [absolute(ADAPTERS)], resolveOwn };
  };

  const source = versionWith('.ts', new Map(paths.map((path) => [absolute(folder, path), read(path)])));
  const emit = { declaration: true, emitDeclarationOnly: true, stripInternal: true, noCheck: true };
  const program = createProgram([...source.files.keys()], [source], undefined, emit);
  const declarations = new Map<string, string>();
  assertNoErrors(source, [
    ...program.getSyntacticDiagnostics(),
    ...program.emit(undefined, (file, text) => declarations.set(file, text)).diagnostics,
  ]);
  return versionWith('.d.ts', declarations);
}

/** Each specifier of the package in `home`, with the path of its index without an extension, or null for a JSON file. */
function indexesOf(home: string, read: (path: string) => string): [string, string | null][] {
  const { name, exports } = JSON.parse(read(posix.join(home, 'package.json'))) as {
    name: string;
    exports: Record<string, unknown>;
  };
  return Object.entries(exports).map(([subpath, target]) => [
    name + subpath.slice(1),
    typeof target === 'string'
      ? null
      : posix.join(home, 'src', subpath === '.' ? 'contracts' : subpath, 'index'),
  ]);
}
