/**
 * Mutates valid inputs and feeds them to every parser of the built packages. The only allowed failure is a
 * ContractError that is not a disguised bug. Usage: fuzz [seconds] [seed]
 */
import assert from 'node:assert';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { ContractError } from 'iam-contracts';
import type { Target } from './calls.js';
import { asFile, edits, mutate } from './edits.js';
import { DOCUMENTS, TARGETS } from './targets.js';

const [seconds = 300, seed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
// By a URL, because this folder is compiled without the packages.
const ADAPTERS = new URL('../../packages/test-support/fuzz-targets.ts', import.meta.url).href;
const { adapterTargets } = (await import(ADAPTERS)) as {
  adapterTargets: () => Promise<{ targets: Target[]; close: () => Promise<void> }>;
};
const adapters = await adapterTargets();
const targets = [...TARGETS, ...adapters.targets];
const counts = { accepted: 0, refused: 0 };

async function feed([name, parse]: Target, input: unknown): Promise<void> {
  let outcome: unknown;
  try {
    outcome = JSON.stringify(await parse(input as never));
    counts.accepted++;
  } catch (error) {
    assert(error instanceof ContractError, `${name} threw ${String(error)} for ${inspect(input)}`);
    outcome = error.message;
    counts.refused++;
  }
  // Parsers turn a foreign throw into this message. No input here throws, so it would be a bug of ours.
  assert(!String(outcome).includes('an object that throws'), `${name} has a bug for ${inspect(input)}`);
}

await fc
  .assert(
    fc.asyncProperty(fc.array(edits, { minLength: 1, maxLength: 3 }), edits, async (changes, last) => {
      for (const target of targets) {
        const sample = target[2][last.at % target[2].length];
        await feed(
          target,
          changes.reduce((value, edit) => mutate(value, edit), sample),
        );
        if (DOCUMENTS.includes(target)) await feed(target, asFile(sample, last));
      }
    }),
    { seed, numRuns: Infinity, plugins: [fc.interruptAfterTimeLimit(seconds * 1000)] },
  )
  .finally(adapters.close);
console.log(
  `${targets.length} parsers, ${seconds} s, seed ${seed}: ${counts.accepted} inputs accepted, ${counts.refused} refused, no other outcome`,
);
