/** Tries each limit of the built package at its edge and far above. Run it with the heap capped at 256 MB. */
import { ContractError } from 'iam-contracts';
import { DOCUMENT_LIMITS } from './documents.js';
import { VALUE_LIMITS } from './values.js';

async function attempt(run: (size: number) => unknown, size: number, expected: string): Promise<string> {
  const start = performance.now();
  let outcome = 'accepted';
  try {
    await run(size);
  } catch (error) {
    outcome = error instanceof ContractError && error.code === 'limit_exceeded' ? error.code : String(error);
  }
  if (outcome !== expected) process.exitCode = 1;
  return `${size} ${outcome}${outcome === expected ? '' : ' (WRONG)'} in ${Math.round(performance.now() - start)} ms`;
}

for (const [name, limit, far, run] of [...VALUE_LIMITS, ...DOCUMENT_LIMITS])
  console.log(
    `${name}: ${await attempt(run, limit, 'accepted')}; ${await attempt(run, far, 'limit_exceeded')}`,
  );
