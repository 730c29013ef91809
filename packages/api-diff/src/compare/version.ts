import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** Files that exist only in memory, by absolute path. They hide those on the disk. */
export type Files = ReadonlyMap<string, string>;

/** One version of an API. */
export interface Version {
  /** What an error message calls it. */
  readonly label: string;
  /** Each entry's declaration file, or null for one that has no types, such as a JSON file. */
  readonly entries: ReadonlyMap<string, string | null>;
  readonly files: Files;
  /** The folder that its files are in. */
  readonly folder: string;
  /** Where to look for a package that cannot be resolved from `folder`. */
  readonly lookIn: readonly string[];
  /**
   * Resolves an import of the version by its own name, which must never reach another copy.
   * It returns null if there is no such entry, and undefined for the name of another package.
   */
  readonly resolveOwn: (specifier: string) => string | null | undefined;
}

/** An absolute path as the compiler writes it. */
export function absolute(...parts: string[]): string {
  return resolve(...parts).replaceAll('\\', '/');
}

/** A single declaration file, as the entry named `entry`. */
export function fromFile(file: string, entry: string): Version {
  if (!existsSync(file)) throw new Error(`there is no file ${file}`);
  return {
    label: file,
    entries: new Map([[entry, absolute(file)]]),
    files: new Map(),
    folder: absolute(dirname(file)),
    lookIn: [absolute('.')],
    resolveOwn: () => undefined,
  };
}

/** The declaration files of a version's entries. */
export function rootsOf({ entries }: Version): string[] {
  return [...entries.values()].filter((file) => file !== null);
}

/** The name of the package that an import asks for. */
export function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}
