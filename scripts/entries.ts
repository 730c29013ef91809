import { readdirSync } from 'node:fs';

/** One entry point of the package. */
export interface Entry {
  /** Its folder under `src/`. */
  readonly folder: string;
  /** The base name of its files in `dist/`. */
  readonly name: string;
  /** What a user imports. */
  readonly specifier: string;
}

/** Every folder under `src/` but `internal`, in an order in which each comes after those that it imports. */
export const ENTRIES: readonly Entry[] = readdirSync('src')
  .filter((folder) => folder !== 'internal')
  .sort((a, b) => tier(a) - tier(b))
  .map((folder) =>
    folder === 'contracts'
      ? { folder, name: 'index', specifier: 'iam-contracts' }
      : { folder, name: folder, specifier: `iam-contracts/${folder}` },
  );

function tier(folder: string): number {
  if (folder === 'contracts') return 0;
  return folder === 'conformance' || folder === 'testing' ? 2 : 1;
}
