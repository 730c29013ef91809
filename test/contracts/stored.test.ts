import { readdirSync, readFileSync } from 'node:fs';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { parseDirectoryConfig } from 'iam-contracts/directory';
import { parseManifest } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { VALUES } from '../support/values.js';

const READERS: Record<string, (json: unknown) => unknown> = {
  ...Object.fromEntries(VALUES.map(({ name, Value }) => [name, Value.fromJSON])),
  Manifest: parseManifest,
  GovernanceConfig: parseGovernanceConfig,
  DirectoryConfig: parseDirectoryConfig,
};
const releases = readdirSync('test/fixtures/stored').map((file) => ({
  file,
  stored: JSON.parse(readFileSync(`test/fixtures/stored/${file}`, 'utf8')) as Record<string, unknown[]>,
}));

describe.each(releases)('what was stored with $file', ({ stored }) => {
  test.each(Object.entries(stored))('%s opens whole', (name, samples) => {
    // A later release may add fields, but may not lose or change one.
    expect(JSON.parse(JSON.stringify(samples.map((json) => READERS[name]!(json))))).toMatchObject(samples);
  });
});

test('every stored form has a fixture', () => {
  expect([...new Set(releases.flatMap(({ stored }) => Object.keys(stored)))].sort()).toEqual(
    Object.keys(READERS).sort(),
  );
});
