import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { KINDS } from '../../scripts/api-diff/changes.js';
import { compareVersions } from '../../scripts/api-diff/compare-exports.js';
import { absolute } from '../../scripts/api-diff/program.js';
import { summarize } from '../../scripts/api-diff/report.js';
import { run } from '../../scripts/install-packed.js';
import { compile } from '../support/compile.js';
import { FIXTURES } from './api-diff-fixtures.js';

const SIDES = ['old', 'new'] as const;

function version(side: string, entries: Record<string, string>) {
  const pathOf = (entry: string) => absolute(`${side}-${entry}.d.ts`);
  return {
    entries: new Map(Object.keys(entries).map((entry) => [entry, pathOf(entry)])),
    files: new Map(Object.entries(entries).map(([entry, text]) => [pathOf(entry), text])),
  };
}
const diff = (old: Record<string, string>, next: Record<string, string>) =>
  summarize(compareVersions(version('old', old), version('new', next)));

describe('fixtures', () => {
  // One comparison and one compilation serve them all: each fixture is an entry.
  const [old, next] = SIDES.map((side) =>
    Object.fromEntries(FIXTURES.map((fixture, index) => [index, fixture[side]])),
  );
  const { changes } = diff(old!, next!);
  const errors = compile(
    Object.fromEntries(
      FIXTURES.flatMap((fixture, index) =>
        SIDES.flatMap((side) => [
          [`${side}-${index}.d.ts`, fixture[side]],
          ...(['caller', 'adapter'] as const).map((who) => [
            `${who}-${side}-${index}`,
            `import * as api from './${side}-${index}.js'; ${fixture[who] ?? ''}`,
          ]),
        ]),
      ),
    ),
  );

  test.each(FIXTURES.map((fixture, index) => ({ ...fixture, index })))(
    '$name: $ids',
    ({ ids, caller, adapter, index }) => {
      const report = summarize(changes.filter(({ entry }) => entry === String(index)));
      expect(report.changes.map(({ id }) => id)).toEqual(ids);
      expect([report.breaksCallers, report.breaksImplementors]).toEqual([
        caller !== undefined,
        adapter !== undefined,
      ]);
      expect([errors[`caller-old-${index}`], errors[`adapter-old-${index}`]]).toEqual([[], []]);
      expect([errors[`caller-new-${index}`]!.length > 0, errors[`adapter-new-${index}`]!.length > 0]).toEqual(
        [report.breaksCallers, report.breaksImplementors],
      );
    },
  );

  test('an entry comes and goes', () => {
    const [one, two] = [{ a: 'export {};' }, { a: 'export {};', b: 'export declare const b: 1;' }];
    expect(diff(one, two)).toMatchObject({ bump: 'minor', changes: [{ id: 'entry-added', entry: 'b' }] });
    expect(diff(two, one)).toMatchObject({
      breaksCallers: true,
      breaksImplementors: false,
      changes: [{ id: 'entry-removed' }],
    });
    const caller = `import { b } from './b.js';`;
    expect([compile({ caller, 'b.d.ts': two.b }).caller, compile({ caller }).caller]).toEqual([
      [],
      [expect.stringContaining('TS2307')],
    ]);
  });

  test('every id has a fixture, and a row in the docs', () => {
    const covered = new Set([...FIXTURES.flatMap(({ ids }) => ids), 'entry-added', 'entry-removed']);
    expect([...covered].sort()).toEqual(Object.keys(KINDS).sort());
    const docs = readFileSync('docs/versioning.md', 'utf8');
    expect(Object.keys(KINDS).filter((id) => !docs.includes(`\`${id}\``))).toEqual([]);
  });
});

describe('the real declarations', () => {
  const root = readFileSync('dist/index.d.ts', 'utf8');
  const edited = (after: string, added: string) =>
    diff({ root }, { root: root.replace(after, `${after} ${added}`) });

  test('a new member on FeatureScope breaks implementors, and nothing else', () => {
    expect(edited('interface FeatureScope {', 'readonly why: () => Promise<string>;')).toMatchObject({
      breaksCallers: false,
      breaksImplementors: true,
      bump: 'major',
      changes: [
        {
          id: 'member-added',
          path: 'FeatureScope.why',
          before: null,
          after: 'readonly why: () => Promise<string>;',
        },
      ],
    });
  });

  test.each([
    ['class SubjectRef extends ValueObject {', 'isUser(): boolean;', [/Two installed versions/]],
    ['readonly AAL1: "aal1";', 'readonly AAL4: "aal4";', [/exhaustive switch/, /Two installed versions/]],
  ])('growing after %s is minor, with warnings', (after, added, warnings) => {
    expect(edited(after, added)).toMatchObject({
      bump: 'minor',
      changes: [{ warnings: warnings.map((warning) => expect.stringMatching(warning)) }],
    });
  });
});

describe('the command', () => {
  const folder = mkdtempSync(join(tmpdir(), 'api-diff-'));
  const command = (...args: string[]) =>
    spawnSync(resolve('node_modules/.bin/tsx'), [resolve('scripts/api-diff/cli.ts'), ...args], {
      cwd: folder,
      encoding: 'utf8',
    });

  beforeAll(() => {
    for (const path of ['src', 'package.json']) cpSync(path, join(folder, path), { recursive: true });
    run('git', ['init', '-q'], folder);
    run('git', ['add', '.'], folder);
    run(
      'git',
      [
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@example.test',
        '-c',
        'commit.gpgsign=false',
        'commit',
        '-qm',
        'Base',
      ],
      folder,
    );
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    mkdirSync(join(folder, 'd'));
    writeFileSync(join(folder, 'd/a.d.ts'), 'export declare const a: 1;');
    writeFileSync(join(folder, 'd/b.d.ts'), 'export declare const a: 1, b: 2;');
    writeFileSync(join(folder, 'd/broken.d.ts'), 'export declare const a: Missing;');
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test('compares every entry with a git ref, and exits 1 on a break', () => {
    const file = join(folder, 'src/contracts/governance/feature-scope.ts');
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace('FeatureScope {', 'FeatureScope { readonly why: () => void;'),
    );
    expect(command('HEAD')).toMatchObject({
      status: 1,
      stdout: [
        '## API diff: breaks implementors',
        'Version bump needed: **major**.',
        '### `FeatureScope.why`: breaks implementors',
        'A new required member (`member-added`), in `iam-contracts`.',
        '```diff\n+ readonly why: () => void;\n```\n',
      ].join('\n\n'),
    });
  });

  test('compares two files, and exits 0 without a break', () => {
    const { status, stdout } = command('--old', 'd/a.d.ts', '--new', 'd/b.d.ts', '--json');
    expect([status, JSON.parse(stdout)]).toEqual([
      0,
      {
        breaksCallers: false,
        breaksImplementors: false,
        bump: 'minor',
        changes: [expect.objectContaining({ id: 'export-added' })],
      },
    ]);
  });

  test.each([
    [['no-such-ref'], 'git knows no commit "no-such-ref"'],
    [['--old', 'd/a.d.ts', '--new', 'd/broken.d.ts'], "Cannot find name 'Missing'"],
    [['--old', 'd/a.d.ts', '--new', 'd/none.d.ts'], 'there is no file'],
    [['--old', 'd/a.d.ts'], 'usage:'],
  ])('exits 2 for %j', (args, message) => {
    expect(command(...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
