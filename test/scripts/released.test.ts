import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { releasedCopy } from '../support/repository.js';

// A small release: the build, a few files of tests, and one example.
const { edit, accept, script } = releasedCopy([
  ...['dist', 'package.json', 'CHANGELOG.md', 'manifest.schema.json', 'wire.schema.json'],
  ...['tsconfig.json', 'scripts/tsconfig.json', 'examples/tsconfig.json', 'examples/quickstart.ts'],
  ...['test/support', 'test/fixtures', 'test/shapes/enums.test.ts'],
  ...['session-meta', 'refs', 'stored', 'enums', 'wire-schema'].map(
    (name) => `test/contracts/${name}.test.ts`,
  ),
]);

function gate() {
  const { status, stdout, stderr } = script('scripts/released/cli.ts');
  expect(stderr).toBe('');
  return { status, stdout, failed: [...stdout.matchAll(/^FAIL (.*)/gm)].map(([, name]) => name!) };
}

/** Changes the ES module that holds some text. */
function editBuild(from: string, to: string) {
  const holdsIt = (name: string) =>
    name.endsWith('.js') && readFileSync(`dist/${name}`, 'utf8').includes(from);
  edit(`dist/${readdirSync('dist').find(holdsIt)}`, from, to);
}

const renameWireKey = () => editBuild('user_agent_hash: this.', 'ua_hash: this.');

test('an unchanged package passes', () => {
  expect(gate()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/: \d{3} passed, 0 failed, 0 accepted/),
  });
});

test('a new feature key, a new optional field and a reworded message pass with no accepted difference', () => {
  editBuild('AnomalyDetection: "anomaly_detection"', '$&, Attestation: "attestation"');
  edit('wire.schema.json', '"anomaly_detection"', '$&, "attestation"');
  editBuild('absoluteTimeout: "absolute_timeout"', '$&, deviceName: "device_name"');
  edit('wire.schema.json', '"idle_timeout": {', '"device_name": { "$ref": "#/$defs/Name" }, $&');
  editBuild('`expected ${expected}, got ${got}`', '`${got} is not ${expected}`');
  expect(gate()).toMatchObject({ status: 0, stdout: expect.stringContaining('0 failed, 0 accepted') });
});

test.each([
  ['a changed default', () => editBuild('?? 1800', '?? 900'), 'test/contracts/session-meta.test.ts > '],
  ['a removed feature key', () => editBuild('SoD: "sod",', ''), 'test/contracts/enums.test.ts > '],
  ['a wire key that only toJSON renames', renameWireKey, 'SessionMeta opens whole'],
  [
    'a tighter check',
    () => editBuild('MAX_TIMEOUT = 3456e4', 'MAX_TIMEOUT = 86400'),
    'test/contracts/session-meta.test.ts > ',
  ],
])('%s fails', (_, change, name) => {
  change();
  const { status, failed } = gate();
  expect(status).toBe(1);
  expect(failed).toContainEqual(expect.stringContaining(name));
});

test('a lost export condition fails, and so does a type that an example needs', () => {
  edit('package.json', /,\s+"require": \{\s+"types": "\.\/dist\/cascade[^}]+\}/, '');
  edit('dist/directory.d.ts', 'ok(): this is', 'isOk(): this is');
  expect(gate()).toMatchObject({
    status: 1,
    failed: ['require iam-contracts/cascade', 'compile examples/commonjs.json', 'compile examples'],
  });
});

test('an accepted difference passes for as long as it is one', () => {
  accept(
    { test: 'import iam-contracts/package.json', reason: 'never-promised', why: 'A trial.' },
    { test: 'require iam-contracts/package.json', reason: 'never-promised', why: 'A trial.' },
  );
  expect(gate()).toMatchObject({
    status: 1,
    failed: [],
    stdout: expect.stringContaining('matches 0 differences'),
  });
  edit('package.json', /,\s+"\.\/package\.json": .*/, '');
  expect(gate()).toMatchObject({ status: 0, stdout: expect.stringContaining('0 failed, 2 accepted') });
});

test('an accepted test that fails in another way than its entry says is a break', () => {
  const entry = {
    test: "test/contracts/stored.test.ts > what was stored with '1.1.0.json' > SessionInfo opens whole",
    reason: 'never-promised',
    why: 'A trial.',
  };
  editBuild('last_active_at: this.', 'seen_at: this.');
  for (const [failure, isBreak] of [
    ['AssertionError', false],
    ['TypeError', true],
  ] as const) {
    accept({ ...entry, failure });
    expect(gate().failed.includes(entry.test)).toBe(isBreak);
  }
});
