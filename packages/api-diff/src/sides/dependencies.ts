import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import semver from 'semver';
import ts from 'typescript';
import { unclassified, type Change } from '../compare/changes.js';
import { createProgram, ownFiles } from '../compare/program.js';
import { packageOf, rootsOf, type Version } from '../compare/version.js';
import type { Package } from './package.js';

/**
 * The types of a dependency are part of the API. If its range has changed, a side that was read with a version
 * outside its own range may have looked the same as the other, so that is `unclassified`.
 */
export function compareDependencies(before: Package, after: Package, declarations: Version): Change[] {
  return importedPackages(declarations).flatMap((name) => {
    const [old, next] = [rangeOf(before, name), rangeOf(after, name)];
    if (old === undefined || next === undefined || old === next) return [];
    const misread = [before, after].find(
      (side) =>
        !semver.satisfies(installedVersion(side, name), rangeOf(side, name) ?? '', {
          includePrerelease: true,
        }),
    );
    if (misread === undefined) return [];
    const why =
      `${misread.label} was read with version ${installedVersion(misread, name)} of ${name}, which is outside its range. ` +
      'Install each side with its own dependencies, and pass the two folders.';
    return { ...unclassified(after.manifest.name, `dependency ${name}`, why), before: old, after: next };
  });
}

/** The packages that the declarations import, each with the package that might hold its types. */
function importedPackages(version: Version): string[] {
  const names = ownFiles(createProgram(rootsOf(version), [version]))
    .map(({ text }) => ts.preProcessFile(text))
    .flatMap(({ importedFiles, typeReferenceDirectives }) => [...importedFiles, ...typeReferenceDirectives])
    .map(({ fileName }) => packageOf(fileName))
    // The consumer chooses the types of Node.
    .filter((name) => name !== 'node');
  return [...new Set(names)].flatMap((name) => [name, `@types/${name.replace(/^@(.*)\//, '$1__')}`]);
}

function rangeOf({ manifest }: Package, name: string): string | undefined {
  return (
    manifest.dependencies?.[name] ??
    manifest.optionalDependencies?.[name] ??
    manifest.peerDependencies?.[name]
  );
}

function installedVersion({ folder, lookIn }: Package, name: string): string {
  const manifest = [folder, ...lookIn]
    .flatMap((from) => createRequire(join(from, 'index.js')).resolve.paths('package') ?? [])
    .map((modules) => join(modules, name, 'package.json'))
    .find((file) => existsSync(file));
  return manifest === undefined
    ? 'none'
    : String((JSON.parse(readFileSync(manifest, 'utf8')) as { version?: unknown }).version);
}
