import type { Aal } from '../assurance/aal.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { SessionInfo } from './session-info.js';
import type { SessionRef } from './session-ref.js';
import type { SessionRegistry } from './session-registry.js';

/**
 * The session store that an application needs. It finds the subject behind a cookie, records step-ups, and lists
 * devices. It can also replace a session's id, so that a stolen cookie does not gain from its owner's step-up. No
 * member hands out the id of an existing session, so a store can keep only hashes.
 *
 * @remarks
 * - SESSIONSTORE-1: `find` returns a live session's subject, meta and times, and `null` for any other id. The meta keeps its `authenticatedAt`.
 * - SESSIONSTORE-2: A handle identifies one session and never changes. It is not a session id, and reveals no part of one.
 * - SESSIONSTORE-3: `raise` records the current time as the session's last step-up to the given AAL. It changes nothing else, and no other session.
 * - SESSIONSTORE-4: `raise` returns `null` for another subject's session or an ended one. It never revives a session, even in a race.
 * - SESSIONSTORE-5: When calls of `raise` and `touch` race, no update is lost.
 * - SESSIONSTORE-6: `describeForSubject` yields each of the subject's live sessions exactly once, as `find` would return it.
 * - SESSIONSTORE-7: `revokeByHandle` is idempotent. It ends only that session, and only if the session belongs to the subject.
 * - SESSIONSTORE-8: `find`, `raise`, `describeForSubject` and `revokeByHandle` do not count as activity.
 * - SESSIONSTORE-9: When the store fails, `find`, `raise`, `describeForSubject` and `revokeByHandle` reject.
 * - ROTATION-1: `resume` touches a live session and returns it as `find` then would. For any other id it returns `null`, and it never revives a session, even in a race.
 * - ROTATION-2: `rotate` returns a new id for the same session. The handle, the meta, the step-ups and both deadlines stay, and no other session changes.
 * - ROTATION-3: An id that was replaced authenticates nothing, even in a race. `find`, `active`, `resume`, `touch` and `rotate` treat it as unknown.
 * - ROTATION-4: `rotate` returns `null` for an ended session. Of rotations that race, exactly one succeeds, and none escapes a revocation.
 * - ROTATION-5: `revokeSession` with the id that was replaced last ends the session.
 * - ROTATION-6: When the store fails, `resume` and `rotate` reject.
 * - ROTATION-7: If its harness has a `dump`, the store holds no session id, and nothing that works as one.
 */
export interface RotatingSessionStore extends SessionRegistry {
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
  /**
   * Records activity and returns the live session with this raw id, in one atomic step. Call it on each request. It
   * returns `null` if the user is not logged in, and rejects if the store fails.
   */
  readonly resume: (sessionId: string) => Promise<SessionInfo | null>;
  /** Replaces the id of a live session and returns the new one, or returns `null` if there is no such session. */
  readonly rotate: (sessionId: string) => Promise<SessionRef | null>;
}
