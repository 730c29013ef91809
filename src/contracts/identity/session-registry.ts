import type { SubjectRef } from '../support/subject-ref.js';
import type { SessionMeta } from './session-meta.js';
import type { SessionRef } from './session-ref.js';

/**
 * Server-side sessions that can be revoked.
 *
 * @remarks
 * - SESSION-1: Session ids are distinct and at least 16 characters long.
 * - SESSION-2: `active` is `true` for a live session and `false` for any other id.
 * - SESSION-3: When the store fails, `active` is `false`.
 * - SESSION-4: A session dies at its last activity plus its own idle timeout.
 * - SESSION-5: A session dies at its start plus its own absolute timeout, whatever touches it.
 * - SESSION-6: Only `touch` is activity, and only for its own session.
 * - SESSION-7: `touch` never revives an expired or revoked session, even in a race.
 * - SESSION-8: Revoking is idempotent and ends only its target.
 * - SESSION-9: When the store fails, revoking rejects.
 * - SESSION-10: Subjects are told apart by type and exact id.
 * - SESSION-11: `revokeAllForSubject` ends all of the subject's sessions and spares later ones.
 * - SESSION-12: A list holds the subject's live sessions, once each.
 */
export interface SessionRegistry {
  /** Starts a session at the level and with the timeouts of `meta`. */
  readonly start: (subject: SubjectRef, meta: SessionMeta) => Promise<SessionRef>;
  /** Records activity, which restarts the idle timeout of a live session. */
  readonly touch: (session: SessionRef) => Promise<void>;
  /** Whether the session is live. It takes the raw id, as a cookie or a token carries it. */
  readonly active: (sessionId: string) => Promise<boolean>;
  /** Ends one session. `reason` is for the audit trail. */
  readonly revokeSession: (sessionId: string, reason: string) => Promise<void>;
  /** Ends every session that the subject has now. */
  readonly revokeAllForSubject: (subject: SubjectRef, reason: string) => Promise<void>;
  /** The subject's live sessions, in any order. */
  readonly listForSubject: (subject: SubjectRef) => AsyncIterable<SessionRef>;
}
