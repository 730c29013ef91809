import { readFileSync } from 'node:fs';

/** The rows of one file of PHP vectors. */
export function vectors(name: string): any[] {
  return JSON.parse(readFileSync(new URL(`../fixtures/vectors/${name}.json`, import.meta.url), 'utf8'));
}
