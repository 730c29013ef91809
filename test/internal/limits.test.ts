import { runInNewContext } from 'node:vm';
import { parseDirectoryConfig } from 'iam-contracts/directory';
import { generateManifest, parseManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { nested, refusal } from '../support/refusal.js';

const MANIFEST = { schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name: 'Shop' } };
const MIB = 1024 * 1024;
const withExtra = (json: string) => `${JSON.stringify(MANIFEST).slice(0, -1)},"x":${json}}`;

test('a document takes 16 MiB and no more', () => {
  const text = JSON.stringify(MANIFEST);
  const padded = (size: number) => Buffer.concat([Buffer.from(text), Buffer.alloc(size, ' ')], size);
  expect(parseManifest(padded(16 * MIB))).toEqual(parseManifest(MANIFEST));
  for (const input of [padded(16 * MIB + 1), padded(16 * MIB + 1).toString(), `"${'订'.repeat(6 * MIB)}"`]) {
    expect(refusal(() => parseManifest(input))).toMatchObject({
      code: 'limit_exceeded',
      message: 'expected a document of at most 16 MiB, got more',
    });
  }
});

test('a document nests 32 levels and no more, as an object and as text', () => {
  for (const form of [(value: object) => value, JSON.stringify]) {
    expect(parseManifest(form({ ...MANIFEST, x: nested(31) }))).toHaveProperty('x', nested(31));
    expect(refusal(() => parseManifest(form({ ...MANIFEST, x: nested(32) }))).code).toBe('limit_exceeded');
  }
  expect(refusal(() => parseManifest({ ...MANIFEST, x: nested(32) })).issues[0]!.path).toHaveLength(32);
  expect(refusal(() => parseManifest('['.repeat(MIB))).message).toMatch(
    /at most 32 levels of nesting, got more at line 1, column 33$/,
  );
});

test('a million empty lists and objects, and an object that is vast through sharing, are past the limits', () => {
  const message = 'expected at most 1000000 objects and arrays, got more';
  expect(refusal(() => generateManifest(withExtra(`[${'[],{},'.repeat(500_000)}0]`))).message).toBe(message);
  let doubled: unknown[] = [];
  for (let level = 0; level < 30; level++) doubled = [doubled, doubled];
  expect(refusal(() => parseManifest({ ...MANIFEST, x: doubled })).message).toBe(message);

  const long = 'a'.repeat(MIB);
  for (const extra of [
    { x: Array(17).fill(long) },
    { x: Array(17).fill({ [long]: 1 }) },
    { [long.repeat(17)]: 1 },
    { auth: { redirect_uris: Array(2 ** 31) } },
  ]) {
    expect(refusal(() => parseManifest({ ...MANIFEST, ...extra })).code).toBe('limit_exceeded');
  }
});

test('text that is too deep or too large is refused even where it would be ignored', () => {
  const ignored = (json: string) => generateManifest(`{"roles":[],"x":${json}}`);
  expect(ignored(JSON.stringify(nested(31))).findings).toEqual([]);
  expect(refusal(() => ignored(`[0,${JSON.stringify(nested(31))}]`))).toMatchObject({
    code: 'limit_exceeded',
    message: expect.stringContaining('32 levels of nesting, got more at line 1, column 170'),
  });
  expect(ignored(`[${'[],'.repeat(999_997)}0]`).findings).toEqual([]);
});

test('a document has 250,000 keys of its author’s choosing, and a million in all', () => {
  const keys = (count: number, value: string) =>
    `{${Array.from({ length: count }, (_, index) => `"k${index}":${value}`).join()}}`;
  for (const parse of [
    () => parseManifest(withExtra(keys(250_000, '0'))),
    () => parseDirectoryConfig(`{"group_map":${keys(250_001, '[]')}}`),
  ])
    expect(refusal(parse)).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringContaining('250000 keys'),
    });
  const rows = Array(100_000).fill(keys(10, '0'));
  expect(refusal(() => generateManifest(`{"roles":[],"x":[${rows.join()}]}`)).message).toContain(
    '1000000 keys',
  );
});

test('bytes from another realm are read as our own', () => {
  const bytes = [...Buffer.from(JSON.stringify(MANIFEST))];
  for (const code of ['Uint8Array.from(bytes)', 'Uint8Array.from(bytes).buffer'])
    expect(parseManifest(runInNewContext(code, { bytes }))).toEqual(parseManifest(MANIFEST));
});
