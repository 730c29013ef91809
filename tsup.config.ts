import { defineConfig } from 'tsup';
import { ENTRIES } from './scripts/entries.js';

export default defineConfig({
  entry: Object.fromEntries(ENTRIES.map(({ name, folder }) => [name, `src/${folder}/index.ts`])),
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'neutral',
  splitting: true,
  // Rollup then writes the CommonJS chunks. The default converter lowers `??` and `?.` to slow helpers.
  treeshake: { moduleSideEffects: false },
  clean: true,
  silent: true,
  plugins: [
    {
      // esbuild renames a class that mentions itself, so logs and stack traces would show `_SubjectRef`.
      name: 'keep-class-names',
      renderChunk(code) {
        const renamed = new Set([...code.matchAll(/\bvar (\w+) = class _\1\b/g)].map(([, name]) => name));
        return {
          code: code.replace(/\b_(\w+)\b/g, (word, name: string) => (renamed.has(name) ? name : word)),
        };
      },
    },
  ],
});
