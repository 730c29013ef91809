import { readdirSync, readFileSync } from 'node:fs';
import { runChecks } from 'iam-contracts/conformance';
import { describe, expect, test } from 'vitest';
import { SUITES } from '../conformance/faults/suites.js';

/** Ids are random, and in a race the last call may be either. */
const stable = (message: string) =>
  message
    .replace(/\. The last call was .*/s, '')
    .replace(/[\w+/=-]{4}…[\w+/=-]{4}|(?<=the handle ")\w+/g, '<id>');

describe.each(Object.entries(SUITES))('%s', (name, { faults, checks }) => {
  test('each check catches a fault, with the recorded message', async () => {
    const unproven = new Set(checks(() => false).map((check) => check.name));
    const lines: string[] = [];
    for (const [fault, rule] of Object.entries(faults)) {
      const { results } = await runChecks(
        checks((one) => one === fault).filter((check) => check.rule === rule),
      );
      const failures = results.filter(({ status }) => status === 'failed');
      for (const failure of failures) unproven.delete(failure.name);
      lines.push(`An adapter that ${fault}`, ...failures.map(({ message }) => `  ${stable(message!)}`));
    }
    expect.soft([...unproven]).toEqual([]);
    await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`messages/${name}.txt`);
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

test('the signatures in the manual are those of the API reports', () => {
  const bare = (code: string) => code.replace(/\/\/.*|readonly (?=\w+\??:)|[\s,;]/g, '');
  const reports = bare(
    readdirSync('etc')
      .map((name) => readFileSync(`etc/${name}`, 'utf8'))
      .join(''),
  );
  const shown = readFileSync('docs/interfaces.md', 'utf8').match(/^interface [^]*?^\}/gm) ?? [];
  expect(shown.length).toBeGreaterThan(20);
  expect(shown.filter((code) => !reports.includes(bare(code)))).toEqual([]);
});
