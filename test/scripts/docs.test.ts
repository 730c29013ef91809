import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { emptyProject, run } from '../../scripts/install-packed.js';

/** Builds the site of a small project, and returns its folder. */
function build(readme: string, source: string) {
  const folder = emptyProject();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'src/contracts'), { recursive: true });
  const files = {
    'README.md': `# Sample\n\n${readme}`,
    'guide.md': '# Guide\n\n## First steps',
    'src/contracts/index.ts': source,
    'tsconfig.json': '{ "compilerOptions": { "lib": ["es2022"], "types": [], "skipLibCheck": true } }',
    'typedoc.json': JSON.stringify({
      name: 'sample',
      readme: 'README.md',
      entryPoints: ['src/*/index.ts'],
      projectDocuments: ['guide.md'],
      out: 'site',
      disableSources: true,
    }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  run(resolve('node_modules/.bin/tsx'), [resolve('scripts/docs.ts')], folder);
  return folder;
}

const module = (members: string) =>
  `/** A module.\n * @packageDocumentation */\n\n/** A shape. */\nexport interface Shape {\n${members}\n}`;
const DOCUMENTED = module('/** Its size. */\nsize: { width: number };');

test('a page is named after its heading', () => {
  const folder = build('[Start](guide.md#first-steps)', DOCUMENTED);
  expect(existsSync(join(folder, 'site/documents/Guide.html'))).toBe(true);
});

test.each([
  ['a link to a missing file', '[Start](gone.md)', DOCUMENTED, /gone\.md/],
  ['a link to a missing heading', '[Start](guide.md#last-steps)', DOCUMENTED, /last-steps/],
  ['a link to a missing export', '', module('/** See {@link Gone}. */\nsize: number;'), /Gone/],
  ['an undocumented export', '', `${DOCUMENTED}\nexport function area(): void {}`, /area has no doc comment/],
  ['an undocumented member', '', module('grow: () => void;'), /Shape\.grow has no doc comment/],
])('the build fails on %s', (_, readme, source, message) => {
  expect(() => build(readme, source)).toThrow(message);
});
