import { existsSync, mkdtempSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { extract } from 'tar';
import { readPackage, type Package } from './package.js';

/** Returns the package that an argument names, or the path of a declaration file. It unpacks a tarball in `scratch`. */
export function openSide(path: string, scratch: string): Package | string {
  if (!existsSync(path)) throw new Error(`there is no file or folder ${path}`);
  if (statSync(path).isDirectory()) return readPackage(path, path, ['.']);
  if (/\.[cm]?ts$/.test(path)) return path;
  return readPackage(path, unpack(path, scratch), ['.', dirname(path)]);
}

function unpack(tarball: string, scratch: string): string {
  const folder = mkdtempSync(join(scratch, 'package-'));
  try {
    extract({
      file: tarball,
      cwd: folder,
      sync: true,
      strip: 1,
      // A damaged archive, or a path that leaves the folder, is then an error and not a warning.
      strict: true,
      // npm installs no links either.
      filter: (_, entry) => 'type' in entry && ['File', 'OldFile'].includes(entry.type),
    });
  } catch (cause) {
    throw new Error(
      `${tarball} is neither a declaration file nor a tarball that npm could install: ${(cause as Error).message}`,
      { cause },
    );
  }
  return folder;
}
