import { readdirSync, readFileSync } from 'node:fs';
import { runChecks } from 'iam-contracts/conformance';
import { describe, expect, test } from 'vitest';
import { assurance } from './faults/assurance.js';
import { batches } from './faults/batch.js';
import { challengeFactors } from './faults/challenge-factor.js';
import { challengeStores } from './faults/challenge-store.js';
import { ciphers, keys } from './faults/crypto.js';
import { connectors, stores } from './faults/directory.js';
import { engines } from './faults/engine.js';
import { factors } from './faults/factors.js';
import { features } from './faults/features.js';
import { sessionStores } from './faults/session-store.js';
import { sessions } from './faults/sessions.js';
import { signers } from './faults/signers.js';
import { sources } from './faults/source.js';
import { stepUp } from './faults/step-up.js';
import { syncStores } from './faults/sync-store.js';

const SUITES = {
  sessions,
  sessionStores,
  assurance,
  stepUp,
  factors,
  challengeFactors,
  challengeStores,
  engines,
  batches,
  features,
  keys,
  ciphers,
  signers,
  connectors,
  sources,
  stores,
  syncStores,
};

describe.each(Object.entries(SUITES))('%s', (name, { faults, checks }) => {
  const sound = checks(() => false);

  test('with no fault, the adapter passes every check', async () => {
    expect((await runChecks(sound)).results.filter(({ status }) => status !== 'passed')).toEqual([]);
  });

  test('each fault is caught under its rule, with the expected message, and each check catches one', async () => {
    const unproven = new Set(sound.map((check) => check.name));
    const lines: string[] = [];
    for (const [fault, rule] of Object.entries(faults)) {
      const { results } = await runChecks(
        checks((one) => one === fault).filter((check) => check.rule === rule),
      );
      const failures = results.filter(({ status }) => status === 'failed');
      expect.soft(failures, `an adapter that ${fault}`).not.toEqual([]);
      for (const failure of failures) unproven.delete(failure.name);
      lines.push(`An adapter that ${fault}`, ...failures.map(({ message }) => `  ${message}`));
    }
    expect.soft([...unproven]).toEqual([]);
    await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`faults/messages/${name}.txt`);
  });
});

test('the TSDoc, the checks and the manual have the same rules', () => {
  const rulesIn = (text: string, pattern: RegExp) =>
    [...text.matchAll(pattern)].map(([, id, words]) => `${id} ${words}`).sort();
  const source = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(`src/${file}`, 'utf8'));
  const documented = rulesIn(source.join('\n'), /^ \* - ([A-Z]+-\d+): (.*)$/gm);
  const checked = new Set(
    Object.values(SUITES).flatMap(({ checks }) => checks(() => false).map(({ rule }) => rule)),
  );
  expect([...checked].sort()).toEqual(documented.map((rule) => rule.split(' ')[0]).sort());
  expect(rulesIn(readFileSync('docs/interfaces.md', 'utf8'), /^- \*\*([A-Z]+-\d+)\*\* (.*)$/gm)).toEqual(
    documented,
  );
});
