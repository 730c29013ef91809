import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import ts from 'typescript';
import { unclassified, type Change } from '../compare/changes.js';
import { loadedFile } from './exports-map.js';
import type { Package } from './package.js';

/** An entry that has no types on either side cannot be compared, so any change to its code is `unclassified`. */
export function compareUntyped(
  sides: readonly Package[],
  entry: string,
  subpath: string,
  conditions: readonly string[],
): Change[] {
  const [before, after] = sides.map((side) => {
    const file = loadedFile(side, subpath, conditions);
    return file !== undefined && /\.[cm]?jsx?$/.test(file)
      ? JSON.stringify([...codeOf(file).values()])
      : null;
  });
  return before === after
    ? []
    : [
        unclassified(
          entry,
          '',
          'Its code has changed, and it has no types to compare. Give it a declaration file.',
        ),
      ];
}

/** The text of a file, and of the files that it imports by a relative path. None of them is run. */
function codeOf(file: string, found = new Map<string, string>()): Map<string, string> {
  if (found.has(file)) return found;
  const text = readFileSync(file, 'utf8');
  found.set(file, text);
  for (const { fileName } of ts.preProcessFile(text, true, true).importedFiles) {
    try {
      if (fileName.startsWith('.')) codeOf(createRequire(file).resolve(fileName), found);
    } catch {
      // A file that only one side lacks still makes the two results differ.
    }
  }
  return found;
}
