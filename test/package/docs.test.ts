import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { run } from '../../scripts/install-packed.js';
import { compile } from '../support/compile.js';

const pages = [...readdirSync('.'), ...readdirSync('docs').map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);
const examples = pages
  .flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(
      ([, code], index) => ({
        name: `${page.replace(/\W/g, '-')}-${index + 1}`,
        code: code!,
      }),
    ),
  )
  // `packages/recipes` has the tests of the examples that import other packages.
  .filter(({ code }) => !/ from '(?!iam-contracts['/]|node:)/.test(code));
const errors = compile(Object.fromEntries(examples.map(({ name, code }) => [name, code])), {
  types: ['node'],
  skipLibCheck: true,
});

test.each(examples)('$name compiles', ({ name }) => {
  expect(errors[name]).toEqual([]);
});

// An example that declares something it does not define is a fragment, and cannot run.
test.each(examples.filter(({ code }) => !/^declare /m.test(code)))(
  '$name runs, and prints what its comments say',
  ({ name, code }) => {
    mkdirSync('temp/docs', { recursive: true });
    const file = `temp/docs/${name}.mjs`;
    writeFileSync(file, ts.transpile(code, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext }));
    const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
    expect(run('node', [file]).split('\n')).toEqual(expect.arrayContaining(promised));
  },
);

test('the site has every page of the manual', () => {
  const { projectDocuments } = JSON.parse(readFileSync('typedoc.json', 'utf8'));
  expect(['README.md', ...projectDocuments].sort()).toEqual([...pages, 'packages/api-diff/README.md'].sort());
});
