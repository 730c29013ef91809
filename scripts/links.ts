import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface Link {
  readonly page: string;
  readonly target: string;
  readonly anchor: string;
  /** Whether the folder has that file, and the file that heading. */
  readonly isAlive: boolean;
}

/** Returns the relative links of the Markdown pages in a folder. */
export function linksIn(root: string): Link[] {
  const read = (path: string): string =>
    readFileSync(join(root, path), 'utf8').replace(/^(`{3,})[^]*?^\1$/gm, '');
  const anchorsOf = (path: string): string[] =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, heading = '']) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.md'))
    .flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor = '']) => {
        const target = file ? join(dirname(page), file) : page;
        const isInside = !target.startsWith('..') && existsSync(join(root, target));
        return {
          page,
          target,
          anchor,
          isAlive: isInside && (anchor === '' || anchorsOf(target).includes(anchor)),
        };
      }),
    );
}
