// Who may change a subject's factors, and the one way in which they are changed.
import { randomUUID } from 'node:crypto';
import type { SessionInfo, SessionRef, SubjectRef } from 'iam-contracts';
import type { Factors } from '../internal/factors/store-on.js';
import { booleanFrom } from '../internal/options.js';
import { REMOVED, type FactorSetup } from './options.js';
import type { FactorReason } from './result.js';

/** A session that was live when its call began. */
export interface Caller extends Pick<SessionInfo, 'subject' | 'handle'> {
  readonly session: SessionRef;
}

/** As in the guard, a proof that is dated further ahead is not recent. */
const MAX_SKEW_MS = 60_000;

/** A row counts even if it cannot be read or used. */
export async function hasFactor(
  { hasOtherFactor }: FactorSetup,
  subject: SubjectRef,
  held: Factors,
): Promise<boolean> {
  return (
    held.length > 0 ||
    (hasOtherFactor !== null && booleanFrom('hasOtherFactor', Promise.resolve(hasOtherFactor(subject))))
  );
}

/**
 * Returns why the caller may not change the factors in `held`, or `null` if they may. It reads the session again, after those
 * rows. So a removal or a reset has either ended the session by now, or makes the caller's write fail, or is unfinished.
 * While a removal is unfinished, another session's earlier step-up does not count, because it may be the lost phone's.
 */
export async function refusalOf(
  setup: FactorSetup,
  { session, subject, handle }: Caller,
  held: Factors,
): Promise<FactorReason | null> {
  const isFirst = !(await hasFactor(setup, subject, held));
  const info = await setup.sessions.find(session.id);
  if (info === null) return 'session_ended';
  const now = setup.clock.now();
  if (isFirst) {
    const age = now - info.meta.authenticatedAt.getTime();
    return age <= setup.maxLoginAge * 1000 && age >= -MAX_SKEW_MS ? null : 'login_required';
  }
  const isProvenSince = (time: number): boolean => info.aalSince(new Date(time)) !== 'aal1';
  const removals = held.flatMap(({ method, data }) =>
    method === REMOVED && data.by !== handle ? [Number(data.at) + 1 || 0] : [],
  );
  return isProvenSince(Math.max(now - setup.maxStepUpAge * 1000, ...removals)) &&
    !isProvenSince(now + MAX_SKEW_MS + 1)
    ? null
    : 'step_up_required';
}

/**
 * Replaces `held` with `next`, and returns whether it did, or `null` if an outage keeps that unknown. A store may have written
 * although its reply was lost, or although a client that sent the command twice says no. So each new row has a mark to look for.
 */
export async function write(
  { store, onError }: FactorSetup,
  subject: SubjectRef,
  held: Factors,
  next: Factors,
): Promise<boolean | null> {
  const writeId = randomUUID();
  const marked = next.map((row) => (held.includes(row) ? row : { ...row, data: { ...row.data, writeId } }));
  const [replaced] = await Promise.allSettled([store.replace(subject, held, marked)]);
  if (replaced.status === 'fulfilled' && replaced.value) return true;
  const isStored = await store.list(subject).then(
    (rows) => rows.some(({ data }) => data.writeId === writeId),
    (error: unknown) => (onError(error), null),
  );
  if (replaced.status === 'rejected') {
    if (isStored === false) throw replaced.reason;
    onError(replaced.reason);
  }
  return isStored;
}
