/** Installs the last commit from its git URL, as the README says to, and loads every entry both ways. */
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ENTRIES } from './entries.js';
import { emptyProject, run } from './install-packed.js';

const folder = emptyProject();
try {
  run('npm', ['install', '--no-audit', `git+${pathToFileURL('.').href}`], folder);
  for (const { specifier } of ENTRIES) {
    run('node', ['-e', `require('${specifier}'); import('${specifier}')`], folder);
  }
  console.log(`Installed from a git URL; ${ENTRIES.length} entries load through import and require.`);
} finally {
  rmSync(folder, { recursive: true });
}
