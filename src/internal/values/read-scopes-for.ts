import { ROOT } from '../errors/refuse.js';
import { readCallback } from './read-callback.js';
import { readList } from './read-container.js';
import { readString } from './read-text.js';

/** Reads the option `scopesFor`. Without it, the only scope that covers a permission is the permission itself. */
export function readScopesFor(option: unknown): (permission: string) => readonly string[] {
  if (option === undefined || option === null) return (permission) => [permission];
  return readCallback(option, 'scopesFor', (scopes) =>
    Array.from(readList(scopes, ROOT), (scope) => readString(scope, ROOT)),
  );
}
