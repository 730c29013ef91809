// The adapters' parsers, for the fuzzer.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { tokenVerifier } from 'iam-contracts-adapters/jose';
import { rowTargets } from './row-targets.js';
import { issuerFor, signerOf, type TokenCase } from './tokens.js';

const { now, cases } = JSON.parse(
  readFileSync(new URL('../adapters/test/fixtures/token-claims.json', import.meta.url), 'utf8'),
) as { now: number; cases: TokenCase[] };
const { sign, keys } = signerOf();
const asJson = (input: unknown) =>
  JSON.parse(JSON.stringify([input], (_, part: unknown) => (typeof part === 'bigint' ? 1 : part)))[0];

/** A verifier returns `null` for any token, so each target fails on every rejection. */
function targetOf(preset: string) {
  const samples = cases.filter((one) => one.preset === preset);
  const verify = tokenVerifier(issuerFor(samples[0]!, { keys, clock: { now: () => now * 1000 } }));
  async function run(input: unknown) {
    const { header, claims } = Object(asJson(input));
    const token = typeof input === 'string' ? input : sign(claims, header);
    return verify(token).catch((error: unknown) => assert.fail(String(error)));
  }
  return [
    `a token of ${preset}`,
    run,
    [...samples.map(({ header, claims }) => ({ header, claims })), 'eyJhbGciOiJFUzI1NiJ9.e30.AA'],
  ];
}

/** Returns the targets, and the function that stops their server. */
export async function adapterTargets() {
  const { targets, close } = await rowTargets();
  return { targets: [...targets, ...[...new Set(cases.map(({ preset }) => preset))].map(targetOf)], close };
}
