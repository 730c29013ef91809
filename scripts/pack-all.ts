/** Writes the tarball of each published package into a folder. */
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { ADAPTERS, API_DIFF, pack } from './install-packed.js';

const [folder, ...extra] = process.argv.slice(2);
if (folder === undefined || extra.length > 0) {
  console.error('usage: npm run pack:all -- <folder>');
  process.exitCode = 2;
} else {
  // npm runs a script in the package's root, but the path was typed where the user stood.
  const destination = resolve(process.env.INIT_CWD ?? '.', folder);
  mkdirSync(destination, { recursive: true });
  for (const source of ['.', ADAPTERS, API_DIFF]) console.log(pack(source, destination));
}
