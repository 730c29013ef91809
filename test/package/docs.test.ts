import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { run } from '../../scripts/install-packed.js';
import { examplesIn } from '../../scripts/manual.js';
import { compile } from '../support/compile.js';

const pages = [...readdirSync('.'), ...readdirSync('docs').map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);
const examples = pages
  .flatMap((page) => examplesIn(page, readFileSync(page, 'utf8')))
  // `packages/recipes` has the tests of the examples that import other packages.
  .filter(({ isSelfContained }) => isSelfContained);
const errors = compile(Object.fromEntries(examples.map(({ file, code }) => [file, code])), {
  types: ['node'],
  skipLibCheck: true,
});

test.each(examples)('$name compiles', ({ file }) => {
  expect(errors[file]).toEqual([]);
});

test.each(examples.filter(({ isFragment }) => !isFragment))(
  '$name runs, and prints what its comments say',
  ({ file, code, prints }) => {
    mkdirSync('temp/docs', { recursive: true });
    const path = `temp/docs/${file}.mjs`;
    writeFileSync(path, ts.transpile(code, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext }));
    expect(run('node', [path]).split('\n')).toEqual(expect.arrayContaining([...prints]));
  },
);

test('the site has every page of the manual', () => {
  const { projectDocuments } = JSON.parse(readFileSync('typedoc.json', 'utf8'));
  expect(['README.md', ...projectDocuments].sort()).toEqual([...pages, 'packages/api-diff/README.md'].sort());
});
