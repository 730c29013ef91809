// Who may change a subject's factors, and the one way in which they are changed.
import type { SessionInfo, SessionRef, SubjectRef } from 'iam-contracts';
import { isSame, type Factors } from '../internal/factors/store-on.js';
import { booleanFrom } from '../internal/options.js';
import type { FactorSetup } from './options.js';
import type { NewCodes } from './recovery-codes.js';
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
 * rows. So a removal or a reset has either ended the session by now, or makes the caller's write fail.
 */
export async function refusalOf(
  setup: FactorSetup,
  { session, subject }: Caller,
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
  return isProvenSince(now - setup.maxStepUpAge * 1000) && !isProvenSince(now + MAX_SKEW_MS + 1)
    ? null
    : 'step_up_required';
}

/** Replaces the rows with ones that have new codes. If only the store's reply is lost, the user must still be shown them. */
export async function storeCodes(
  { store, onError }: FactorSetup,
  subject: SubjectRef,
  held: Factors,
  { row, next }: NewCodes,
): Promise<boolean> {
  try {
    return await store.replace(subject, held, next);
  } catch (error) {
    const stored = await store.list(subject).catch(() => []);
    if (!stored.some(({ data }) => isSame(data.hashes, row.data.hashes))) throw error;
    onError(error);
    return true;
  }
}
