/** Holds today's packed package to what users of the released commit did. See docs/versioning.md. */
import { rmSync } from 'node:fs';
import { readAccepted, staleEntries } from './accepted.js';
import { checkOut } from './checkout.js';
import { releasedCommit } from './release.js';
import { compileExamples, loadEntries, runTests } from './trials.js';

try {
  const accepted = readAccepted().filter(({ kind }) => kind === 'test');
  const checkout = checkOut(releasedCommit());
  const results = [loadEntries, compileExamples, runTests].flatMap((trial) => trial(checkout));
  rmSync(checkout.folder, { recursive: true });

  const failed = results.filter(({ failure }) => failure !== null);
  const breaks = failed.filter(
    ({ name, failure }) =>
      !accepted.some((entry) => entry.name === name && failure?.startsWith(entry.failure) === true),
  );
  const stale = staleEntries(
    accepted,
    failed.map(({ name }) => name),
  );
  for (const { name, failure } of breaks)
    console.log(`FAIL ${name}\n${(failure ?? '').slice(0, 1500).replace(/^/gm, '     ')}`);
  for (const line of stale) console.log(line);
  const counts = `${results.length - failed.length} passed, ${breaks.length} failed`;
  console.log(`The release's programs: ${counts}, ${failed.length - breaks.length} accepted`);
  process.exitCode = breaks.length + stale.length > 0 ? 1 : 0;
} catch (error) {
  console.error(`Could not try the release: ${(error as Error).message}`);
  process.exitCode = 2;
}
