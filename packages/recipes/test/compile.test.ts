import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { extract } from './manual.js';

test('every example of the manual that needs another package compiles', () => {
  const folder = extract('compile');
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(['express.ts', 'engines.md-0.ts']));
  writeFileSync(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../tsconfig.json', include: ['.'] }),
  );
  expect(spawnSync('npx', ['--no', '--', 'tsc', '-p', folder], { encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});
