import { existsSync, readFileSync } from 'node:fs';
import { run } from '../install-packed.js';

const RELEASED = '.ci/released-commit';

/** The full hash of the commit that a git ref names. */
export function commitOf(ref: string): string {
  try {
    return run('git', ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`]).trim();
  } catch (cause) {
    throw new Error(`git knows no commit "${ref}" (a shallow clone may need "git fetch")`, { cause });
  }
}

/** The commit whose programs must keep working. */
export function releasedCommit(): string {
  return commitOf(readFileSync(RELEASED, 'utf8').trim());
}

/** Whether a full hash is that of the released commit. */
export function isReleased(commit: string): boolean {
  const released = existsSync(RELEASED) ? readFileSync(RELEASED, 'utf8').trim() : '';
  return released !== '' && commit.startsWith(released);
}
