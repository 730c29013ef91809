import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { KINDS } from '../../scripts/api-diff/changes.js';
import { compareVersions } from '../../scripts/api-diff/compare-exports.js';
import { toMarkdown } from '../../scripts/api-diff/markdown.js';
import { absolute } from '../../scripts/api-diff/program.js';
import { summarize } from '../../scripts/api-diff/report.js';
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
    { exactOptionalPropertyTypes: true },
  );

  test.each(FIXTURES.map((fixture, index) => ({ ...fixture, index })))(
    '$name: $ids',
    ({ ids, caller, adapter, breaks, index }) => {
      const found = changes.filter(({ entry }) => entry === String(index));
      expect(found.map(({ id }) => id)).toEqual(ids);
      expect([found.some((one) => one.breaksCallers), found.some((one) => one.breaksImplementors)]).toEqual([
        caller !== undefined || breaks === 'callers',
        adapter !== undefined || breaks === 'implementors',
      ]);
      expect([errors[`caller-old-${index}`], errors[`adapter-old-${index}`]]).toEqual([[], []]);
      expect([errors[`caller-new-${index}`]!.length > 0, errors[`adapter-new-${index}`]!.length > 0]).toEqual(
        [caller !== undefined, adapter !== undefined],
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
  /** Edits one entry as it is built, and compiles a consumer against both versions. */
  function edited(name: string, from: string | RegExp, to: string, consumer = '') {
    const old = readFileSync(`dist/${name}.d.ts`, 'utf8');
    const next = old.replace(from, to);
    expect(next).not.toBe(old);
    const errors = compile(
      {
        'old.d.ts': old,
        'new.d.ts': next,
        before: `import * as api from './old.js'; ${consumer}`,
        after: `import * as api from './new.js'; ${consumer}`,
      },
      { exactOptionalPropertyTypes: true },
    );
    expect(errors.before).toEqual([]);
    return { ...diff({ [name]: old }, { [name]: next }), consumerBreaks: errors.after!.length > 0 };
  }

  test('a new member on FeatureScope breaks implementors, and nothing else', () => {
    expect(
      edited('index', 'interface FeatureScope {', '$& readonly why: () => Promise<string>;'),
    ).toMatchObject({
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
    expect(edited('index', after, `$& ${added}`)).toMatchObject({
      bump: 'minor',
      changes: [{ warnings: warnings.map((warning) => expect.stringMatching(warning)) }],
    });
  });

  test('an option that stops taking undefined breaks callers', () => {
    const consumer = 'new api.SessionMeta({ ipHash: undefined });';
    expect(
      edited('index', 'ipHash?: string | null | undefined', 'ipHash?: string | null', consumer),
    ).toMatchObject({
      changes: [{ path: 'SessionMetaOptions.ipHash', breaksCallers: true, breaksImplementors: false }],
      consumerBreaks: true,
    });
  });

  test("a required key in a schema's input breaks callers", () => {
    const consumer = `declare function call<I>(schema: api.ContractSchema<I, unknown>, input: NoInfer<I>): void;
      call(api.StepUpResult.schema, { success: true, aal: 'aal1' });`;
    for (const name of ['StepUpResultJSON', 'SessionMetaJSON']) {
      expect(edited('index', `interface ${name} {`, '$& readonly extra: 1;', consumer)).toMatchObject({
        changes: [{ path: `${name}.extra`, breaksCallers: true, breaksImplementors: false }],
        consumerBreaks: name === 'StepUpResultJSON',
      });
    }
  });

  test('an optional parameter on check is minor, with a warning that is true', () => {
    const consumer =
      'declare const engine: api.AuthorizationEngine, queries: api.DecisionQuery[]; queries.map(engine.check);';
    expect(
      edited('index', 'check: (query: DecisionQuery', '$&, options?: ListOptions', consumer),
    ).toMatchObject({
      bump: 'minor',
      changes: [{ warnings: [expect.stringContaining('queries.map(engine.check)')] }],
      consumerBreaks: true,
    });
  });

  test('a wider field of the policy breaks the harnesses that read it', () => {
    const consumer = `api.authorizationEngineChecks({ create: ({ policy }) => policy.grants.length as never });`;
    expect(
      edited('conformance', 'readonly grants: readonly (', 'readonly grants: null | readonly (', consumer),
    ).toMatchObject({
      bump: 'major',
      changes: [{ id: 'type-widened', path: 'Policy.grants' }],
      consumerBreaks: true,
    });
  });

  test.each([
    ['an option', /interface Harness<.*\{/, '$& readonly retries?: number;', 'Harness.retries'],
    [
      'a field of the context',
      /create: \(context: Context & \{/,
      '$& readonly seed?: 1;',
      'Harness.create(context).seed',
    ],
  ])('%s that Harness gains is one safe change', (_, from, to, path) => {
    const report = edited('conformance', from, to);
    expect(report).toMatchObject({ bump: 'minor', changes: [{ id: 'optional-member-added', path }] });
    expect(report.changes[0]!.alsoAt).toContain(`Breakable${path}`);
    expect(toMarkdown(report).match(/^###/gm)).toHaveLength(1);
  });

  test('a reworded rule is shown in both wordings', () => {
    expect(toMarkdown(edited('index', 'at least 16 characters', 'at least 32 characters'))).toContain(
      [
        '- SESSION-1: Session ids are distinct and at least 16 characters long.',
        '+ SESSION-1: Session ids are distinct and at least 32 characters long.',
      ].join('\n'),
    );
  });
});

describe('the Markdown', () => {
  const markdown = (old: string, next: string) => toMarkdown(diff({ root: old }, { root: next }));

  test('opens with a table of several changes, breaks first, and shows the rules of a new interface', () => {
    const text = markdown(
      'export declare const b: 1;',
      '/**\n * - PORT-1: Be quick.\n */ export interface A {}',
    );
    expect(text.split('\n\n')[2]!.split('\n')).toEqual([
      '| Where | What | Verdict |',
      '| --- | --- | --- |',
      '| `b` | An export is gone | breaks callers |',
      '| `A` | A new export | no break |',
    ]);
    expect(text).toContain('\n+ PORT-1: Be quick.\n');
  });

  test('says what it did not look at when it finds nothing', () => {
    const text = markdown('export {};', 'export {};');
    expect(text).toContain('not behaviour');
    expect(text).not.toMatch(/no change/i);
  });
});
