import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Exports } from 'resolve.exports';
import { absolute } from '../compare/version.js';

type Ranges = Readonly<Record<string, string>>;

/** The fields of `package.json` that the comparison reads itself. The compiler reads the others. */
export interface Manifest {
  readonly name: string;
  readonly main?: string;
  readonly exports?: Exports;
  readonly dependencies?: Ranges;
  readonly optionalDependencies?: Ranges;
  readonly peerDependencies?: Ranges;
}

/** One version of a package, on the disk. */
export interface Package {
  /** The argument that named it. */
  readonly label: string;
  readonly folder: string;
  readonly manifest: Manifest;
  /** Where to look for a dependency that cannot be resolved from `folder`. */
  readonly lookIn: readonly string[];
}

/** Reads the package in a folder, and throws if it has no valid `package.json`. */
export function readPackage(label: string, folder: string, lookIn: readonly string[]): Package {
  const file = join(folder, 'package.json');
  if (!existsSync(file))
    throw new Error(
      `${label} has no package.json. Pass the package's own folder, its tarball, or one declaration file.`,
    );
  let manifest: Partial<Manifest> | null;
  try {
    // TextDecoder drops a byte order mark, as npm does.
    manifest = JSON.parse(new TextDecoder().decode(readFileSync(file))) as Partial<Manifest> | null;
  } catch (cause) {
    throw new Error(`the package.json of ${label} is not JSON: ${(cause as Error).message}`, { cause });
  }
  if (typeof manifest?.name !== 'string') throw new Error(`the package.json of ${label} has no "name"`);
  return {
    label,
    folder: absolute(realpathSync(folder)),
    manifest: manifest as Manifest,
    lookIn: lookIn.map((path) => absolute(path)),
  };
}
