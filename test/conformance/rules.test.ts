import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SUITES } from './faults/suites.js';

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
