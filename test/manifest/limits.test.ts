import { parseManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { refusal } from '../support/refusal.js';

const MANIFEST = { schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name: 'Shop' } };

test.each([
  ['permissions', 100_000],
  ['roles', 10_000],
])('takes %s up to %i', (field, limit) => {
  const items = Array.from({ length: limit }, (_, index) => ({ key: `k${index}` }));
  expect(parseManifest({ ...MANIFEST, [field]: items })).toHaveProperty(`${field}.length`, limit);
  expect(refusal(() => parseManifest({ ...MANIFEST, [field]: [...items, 0] }))).toMatchObject({
    code: 'limit_exceeded',
    message: `${field}: expected at most ${limit} items, got ${limit + 1}`,
  });
});

test('roles that share one list of long keys are held to the size of their text', () => {
  const keys = Array.from({ length: 100 }, (_, index) => `k${index}`.padEnd(250, '_'));
  const withRoles = (length: number) => ({
    ...MANIFEST,
    permissions: keys.map((key) => ({ key })),
    roles: Array.from({ length }, (_, index) => ({ key: `r${index}`, permissions: keys })),
  });
  expect([
    parseManifest(withRoles(650)).roles.length,
    refusal(() => parseManifest(withRoles(670))).code,
  ]).toEqual([650, 'limit_exceeded']);
});

test('an integer that a manifest could not keep is refused', () => {
  const text = `${JSON.stringify(MANIFEST).slice(0, -1)},"x":9007199254740993}`;
  expect(refusal(() => parseManifest(text)).message).toContain('too long to keep');
});
