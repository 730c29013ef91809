import { readdirSync } from 'node:fs';
import { defineConfig } from 'tsup';

const subpaths = readdirSync('src').filter((folder) => folder !== 'internal');

export default defineConfig({
  entry: Object.fromEntries(subpaths.map((folder) => [folder, `src/${folder}/index.ts`])),
  format: ['esm', 'cjs'],
  target: 'node20',
  removeNodeProtocol: false,
  // Each subpath is then one file, which loads no other subpath's client library.
  splitting: false,
  treeshake: true,
  // For `import.meta.url` in CommonJS.
  shims: true,
  // Jest cannot run an `import()` in CommonJS.
  esbuildOptions(options, { format }) {
    options.supported = { 'dynamic-import': format === 'esm' };
  },
  clean: true,
  silent: true,
});
