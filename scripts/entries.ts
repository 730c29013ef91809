import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** One entry point of a package. */
export interface Entry {
  /** Its folder under `src/`. */
  readonly folder: string;
  /** The base name of its files in `dist/`. */
  readonly name: string;
  /** What a user imports. */
  readonly specifier: string;
}

/** Returns every folder under a package's `src/` but `internal` and `common`. Each comes after those that it imports. */
export function entriesOf(root: string): Entry[] {
  const { name } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as { name: string };
  return readdirSync(join(root, 'src'))
    .filter((folder) => folder !== 'internal' && folder !== 'common')
    .sort((a, b) => tier(a) - tier(b))
    .map((folder) =>
      folder === 'contracts'
        ? { folder, name: 'index', specifier: name }
        : { folder, name: folder, specifier: `${name}/${folder}` },
    );
}

/** The entry points of the package in the current folder. */
export const ENTRIES: readonly Entry[] = entriesOf('.');

function tier(folder: string): number {
  if (folder === 'contracts') return 0;
  return folder === 'conformance' || folder === 'testing' ? 2 : 1;
}
