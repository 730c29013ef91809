import type { SubjectRef } from '../support/subject-ref.js';
import type { SessionMeta } from './session-meta.js';
import type { SessionRef } from './session-ref.js';

/**
 * Starts and revokes server-side sessions. Most applications need a {@link RotatingSessionStore}, which can also say
 * whose session a cookie is.
 *
 * @remarks
 * - SESSION-1: Session ids are distinct and at least 16 characters long.
 * - SESSION-2: `active` returns `true` for a live session and `false` for any other id.
 * - SESSION-3: When the store fails, `active` returns `false`.
 * - SESSION-4: A session expires when its own idle timeout has passed since its last activity.
 * - SESSION-5: A session expires when its own absolute timeout has passed since its start, however often it is touched.
 * - SESSION-6: Only `touch` counts as activity, and only for the session that it is called with.
 * - SESSION-7: `touch` never revives an expired or revoked session, even in a race.
 * - SESSION-8: Revoking a session is idempotent, and ends only that session.
 * - SESSION-9: When the store fails, a call that revokes sessions rejects.
 * - SESSION-10: Subjects are distinguished by their type and their exact id.
 * - SESSION-11: `revokeAllForSubject` ends all of the subject's sessions, and does not affect sessions that start later.
 */
export interface SessionRegistry {
  /** Starts a session with the AAL and the timeouts in `meta`, and returns its id. */
  readonly start: (subject: SubjectRef, meta: SessionMeta) => Promise<SessionRef>;
  /** Records activity, which restarts the idle timeout of a live session. */
  readonly touch: (session: SessionRef) => Promise<void>;
  /** Returns whether the session is live. It accepts the raw id, as a cookie or a token carries it. */
  readonly active: (sessionId: string) => Promise<boolean>;
  /** Ends one session. `reason` is for the audit trail. */
  readonly revokeSession: (sessionId: string, reason: string) => Promise<void>;
  /** Ends every session that the subject has now. */
  readonly revokeAllForSubject: (subject: SubjectRef, reason: string) => Promise<void>;
}
