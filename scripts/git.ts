import { run } from './install-packed.js';

/** Returns the full hash of the commit that a git ref names. */
export function commitOf(ref: string): string {
  try {
    return run('git', ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`]).trim();
  } catch (cause) {
    throw new Error(`git knows no commit "${ref}" (a shallow clone may need "git fetch")`, { cause });
  }
}

/** Returns the files that a commit has at or below some paths. */
export function filesAt(commit: string, paths: readonly string[]): string[] {
  return run('git', ['ls-tree', '-rz', '--name-only', commit, ...paths])
    .split('\0')
    .filter((path) => path !== '');
}

export function readAt(commit: string, path: string): string {
  return run('git', ['show', `${commit}:${path}`]);
}
