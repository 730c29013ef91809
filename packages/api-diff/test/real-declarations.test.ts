import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareVersions } from '../src/compare/compare-versions.js';
import { fromFile } from '../src/compare/version.js';
import { toMarkdown } from '../src/markdown.js';
import { summarize } from '../src/report.js';
import { folderWith } from './support/command.js';
import { compile } from './support/compile.js';

/** Edits one entry as it is built, and compiles a consumer against both versions. */
function edited(name: string, from: string | RegExp, to: string, consumer = '') {
  const old = readFileSync(`../../dist/${name}.d.ts`, 'utf8');
  const next = old.replace(from, to);
  expect(next).not.toBe(old);
  const errors = compile({
    'old.d.ts': old,
    'new.d.ts': next,
    before: `import * as api from './old.js'; ${consumer}`,
    after: `import * as api from './new.js'; ${consumer}`,
  });
  expect(errors.before).toEqual([]);
  const folder = folderWith({ 'old.d.ts': old, 'new.d.ts': next });
  const read = (file: string) => fromFile(join(folder, file), name);
  return {
    ...summarize(compareVersions(read('old.d.ts'), read('new.d.ts'))),
    consumerBreaks: errors.after!.length > 0,
  };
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
      call(api.StepUpResult.schema, { success: true, aal: 'aal1', reason: null, retry_after: null });`;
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
