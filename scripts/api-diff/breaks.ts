import { isBreak } from '../../packages/api-diff/src/compare/changes.js';
import { compareVersions } from '../../packages/api-diff/src/compare/compare-versions.js';
import { findingsOf, type Finding } from '../../packages/api-diff/src/report.js';
import { fromCommit, fromWorkingTree } from './sources.js';

/** Returns the changes since a commit that break callers or implementors. */
export function breaksSince(commit: string): Finding[] {
  return findingsOf(compareVersions(fromCommit(commit), fromWorkingTree())).filter(isBreak);
}
