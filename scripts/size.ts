/** Holds what a consumer's bundle pays for the built package to its budget. */
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const BUDGETS = [
  ['export { SubjectRef } from "iam-contracts"', 1750],
  ['export * from "iam-contracts"', 9000],
] as const;

for (const [contents, budget] of BUDGETS) {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  const { length } = gzipSync(outputFiles.map(({ text }) => text).join(''));
  console.log(`${contents}: ${length} bytes of ${budget}${length > budget ? ', OVER BUDGET' : ''}`);
  if (length > budget) process.exitCode = 1;
}
