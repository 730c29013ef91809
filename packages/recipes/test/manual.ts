// Writes the manual's examples into files, so that the tests run exactly what a reader copies.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** Returns the folder. An example whose first line is a comment such as `// hono.ts` gets that name. */
export function extract(name: string) {
  const folder = resolve('temp', name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const page of readdirSync('../../docs')) {
    const examples = readFileSync(`../../docs/${page}`, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm);
    for (const [index, [, code]] of [...examples].entries()) {
      const file = /^\/\/ ([\w-]+\.ts)\n/.exec(code!)?.[1];
      // The root's tests compile the examples that import nothing but `iam-contracts`.
      if (file || / from '(?!iam-contracts['/]|node:)/.test(code!))
        writeFileSync(`${folder}/${file ?? `${page}-${index}.ts`}`, code!);
    }
  }
  return folder;
}
