import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KINDS } from '../../src/compare/changes.js';
import { folderWith, lib, report } from '../support/command.js';
import { compile } from '../support/compile.js';
import { FIXTURES } from '../support/fixtures.js';

const SIDES = ['old', 'new'] as const;

// One comparison and one compilation serve them all: each fixture is an entry.
const side = (name: 'old' | 'new') =>
  lib(
    name,
    { exports: { './*': { types: './*.d.ts' } } },
    Object.fromEntries(FIXTURES.map((fixture, index) => [`${index}.d.ts`, fixture[name]])),
  );
const { changes } = report(folderWith({ ...side('old'), ...side('new') }));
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
  ({ ids, caller, adapter, breaks, index }) => {
    const found = changes.filter(({ entry }) => entry === `lib/${index}`);
    expect(found.map(({ id }) => id)).toEqual(ids);
    expect([found.some((one) => one.breaksCallers), found.some((one) => one.breaksImplementors)]).toEqual([
      caller !== undefined || breaks === 'callers',
      adapter !== undefined || breaks === 'implementors',
    ]);
    expect([errors[`caller-old-${index}`], errors[`adapter-old-${index}`]]).toEqual([[], []]);
    expect([errors[`caller-new-${index}`]!.length > 0, errors[`adapter-new-${index}`]!.length > 0]).toEqual([
      caller !== undefined,
      adapter !== undefined,
    ]);
  },
);

test('every id has a fixture, and a row in the README', () => {
  const covered = new Set([...FIXTURES.flatMap(({ ids }) => ids), 'entry-added', 'entry-removed']);
  expect([...covered].sort()).toEqual(Object.keys(KINDS).sort());
  const docs = readFileSync('README.md', 'utf8');
  expect(Object.keys(KINDS).filter((id) => !docs.includes(`\`${id}\``))).toEqual([]);
});
