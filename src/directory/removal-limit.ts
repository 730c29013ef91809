import { refuse } from '../internal/errors/refuse.js';
import { changeFor, isRemoval, isUnlisted, type Verdict } from './sync-rules.js';

/**
 * Throws when a sync would remove too many members: a wrong base DN, or a lost right to read, looks like everyone leaving.
 * Members who were already absent do not count, or years of former staff would raise the limit above the present staff.
 */
export function checkRemovals(verdicts: readonly Verdict[], maxRemovals: number | null): void {
  const present = verdicts.filter(({ member }) => member.absent_at === null);
  if (maxRemovals === null && present.length > 0 && present.every(isUnlisted))
    stop(`a listing with at least one of the ${present.length} current members`, 'none of them');

  const removals = verdicts.filter((verdict) => isRemoval(changeFor(verdict))).length;
  const most = maxRemovals ?? Math.max(10, Math.floor(present.length / 5));
  if (removals > most) stop(`at most ${most} members to lose a role or be absent`, `${removals}`);
}

function stop(expected: string, got: string): never {
  const advice =
    'Nothing was written. Check the changes with dryRun, and if they are right, raise maxRemovals';
  return refuse('source', expected, `${got}. ${advice}`, 'limit_exceeded', { reason: 'too_many_removals' });
}
