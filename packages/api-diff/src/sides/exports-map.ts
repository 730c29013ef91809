// What the `exports` of a package offer to Node or a bundler, apart from types.
import { readdirSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { exports as resolveExports } from 'resolve.exports';
import { absolute } from '../compare/version.js';
import type { Package } from './package.js';

/** The subpaths that a package lists by name, such as `.` and `./guard`. */
export function namedSubpathsOf({ manifest }: Package): string[] {
  const listed = Object.entries(manifest.exports ?? {}).filter(([key]) => key.startsWith('.'));
  if (listed.length === 0) return ['.'];
  return listed
    .filter(([key, value]) => !/\*|\/$/.test(key) && contentsOf(value).targets.length > 0)
    .map(([key]) => key);
}

/** The named subpaths, and one for each file that a pattern matches. */
export function subpathsOf(side: Package): string[] {
  const patterns = Object.entries(side.manifest.exports ?? {}).filter(([key]) => key.includes('*'));
  const files = patterns.length > 0 ? filesIn(side.folder, '.') : [];
  const matched = patterns.flatMap(([key, value]) =>
    contentsOf(value)
      .targets.flatMap((target) => files.flatMap((file) => starIn(target, file) ?? []))
      .map((star) => key.replace('*', () => star)),
  );
  return [...namedSubpathsOf(side), ...matched];
}

/** The conditions that a package's `exports` mention, such as `require` or `browser`. */
export function conditionsOf({ manifest }: Package): string[] {
  return contentsOf(manifest.exports).keys.filter((key) => !key.startsWith('.'));
}

/** The files that an import of a subpath would try under some conditions. */
export function targetsOf(
  { folder, manifest }: Package,
  subpath: string,
  conditions: readonly string[],
): string[] {
  try {
    const legacy = subpath === '.' ? (manifest.main ?? 'index.js') : subpath;
    const targets = resolveExports(manifest, subpath, { conditions, unsafe: true }) ?? [
      legacy,
      `${legacy}.js`,
      `${legacy}/index.js`,
    ];
    return targets.map((target) => absolute(folder, target));
  } catch {
    // It throws for a subpath that is not exported.
    return [];
  }
}

/** The file that such an import loads, if there is one. */
export function loadedFile(
  side: Package,
  subpath: string,
  conditions: readonly string[],
): string | undefined {
  return targetsOf(side, subpath, conditions).find(
    (file) => statSync(file, { throwIfNoEntry: false })?.isFile() === true,
  );
}

function contentsOf(value: unknown): { keys: string[]; targets: string[] } {
  if (typeof value === 'string') return { keys: [], targets: [value] };
  const parts = Object.values(value ?? {}).map(contentsOf);
  const keys = Array.isArray(value) ? [] : Object.keys(value ?? {});
  return {
    keys: [...keys, ...parts.flatMap((part) => part.keys)],
    targets: parts.flatMap((part) => part.targets),
  };
}

/** What the `*` of a target stands for in a file's path. Nobody imports a declaration file or a source map by name. */
function starIn(target: string, file: string): string | undefined {
  const [start = '', ...rest] = target.split('*').map((part) => part.replace(/[^\w/]/g, '\\$&'));
  const star = rest.length > 0 ? new RegExp(`^${start}(.+)${rest.join('\\1')}$`).exec(file)?.[1] : undefined;
  return star !== undefined && /\.(d\.[cm]?ts|map)$/.test(star) ? undefined : star;
}

function filesIn(folder: string, path: string): string[] {
  return readdirSync(join(folder, path), { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .flatMap((entry) => {
      const child = `./${posix.join(path, entry.name)}`;
      return entry.isDirectory() ? filesIn(folder, child) : [child];
    });
}
