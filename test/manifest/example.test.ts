import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

function generate(...flags: string[]) {
  const out = mkdtempSync(join(tmpdir(), 'iam-manifest-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const command = ['--import', 'tsx', 'examples/spatie-to-manifest.ts', 'examples/inventory.json'];
  const { stdout } = spawnSync(process.execPath, [...command, '--out', out, ...flags], { encoding: 'utf8' });
  const { permissions } = JSON.parse(readFileSync(join(out, 'iam.manifest.json'), 'utf8'));
  return [
    permissions.find(({ key }: any) => key === 'delete_articles').risk,
    stdout.includes('--suggest-risk'),
  ];
}

test('the example command names the flag that raises a missed risk, and the flag raises it', () => {
  expect(generate()).toEqual(['low', true]);
  expect(generate('--suggest-risk')).toEqual(['high', false]);
}, 60_000);
