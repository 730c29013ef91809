import type { Aal } from '../assurance/aal.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { SessionInfo } from './session-info.js';
import type { SessionRegistry } from './session-registry.js';

/**
 * A {@link SessionRegistry} that can also describe a session. It finds the subject behind a cookie, records
 * step-ups, and lists devices without revealing session ids.
 *
 * @remarks
 * - SESSIONSTORE-1: `find` returns a live session's subject, meta and times, and `null` for any other id.
 * - SESSIONSTORE-2: A handle identifies one session and never changes. It is not a session id, and reveals no part of one.
 * - SESSIONSTORE-3: `raise` records the current time as the session's last step-up to the given AAL. It changes nothing else, and no other session.
 * - SESSIONSTORE-4: `raise` returns `null` for another subject's session or an ended one. It never revives a session, even in a race.
 * - SESSIONSTORE-5: When calls of `raise` and `touch` race, no update is lost.
 * - SESSIONSTORE-6: `describeForSubject` yields each of the subject's live sessions exactly once, as `find` would return it.
 * - SESSIONSTORE-7: `revokeByHandle` is idempotent. It ends only that session, and only if the session belongs to the subject.
 * - SESSIONSTORE-8: `find`, `raise`, `describeForSubject` and `revokeByHandle` do not count as activity.
 * - SESSIONSTORE-9: When the store fails, `find`, `raise`, `describeForSubject` and `revokeByHandle` reject.
 */
export interface SessionStore extends SessionRegistry {
  /**
   * Returns the live session with this raw id, or `null` if the user is not logged in. It rejects if the
   * store fails.
   */
  readonly find: (sessionId: string) => Promise<SessionInfo | null>;
  /**
   * Records that the session has just proven `aal`, and returns the updated session, or `null` if it is not a
   * live session of the subject. With AAL1 it records nothing, and only reads the session.
   */
  readonly raise: (subject: SubjectRef, handle: string, aal: Aal) => Promise<SessionInfo | null>;
  /** Yields a description of each of the subject's live sessions, in any order. */
  readonly describeForSubject: (subject: SubjectRef) => AsyncIterable<SessionInfo>;
  /** Ends one of the subject's sessions. `handle` may come from a request. `reason` is for the audit trail. */
  readonly revokeByHandle: (subject: SubjectRef, handle: string, reason: string) => Promise<void>;
}
