import type { Aal } from '../assurance/aal.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { SessionInfo } from './session-info.js';
import type { SessionRegistry } from './session-registry.js';

/**
 * Sessions that can be read: a cookie becomes a subject, and a list of devices holds no secret.
 *
 * @remarks
 * - SESSIONSTORE-1: `find` gives a live session's subject, meta and times, and `null` for any other id.
 * - SESSIONSTORE-2: A handle names one session and never changes. It is no session id, and gives away no part of one.
 * - SESSIONSTORE-3: `raise` notes the time for that level, in that session alone, and keeps the rest.
 * - SESSIONSTORE-4: `raise` gives `null` for another subject's session or a dead one, which stays dead, even in a race.
 * - SESSIONSTORE-5: Raises and touches that race lose nothing.
 * - SESSIONSTORE-6: `describeForSubject` gives the subject's live sessions, once each, as `find` would.
 * - SESSIONSTORE-7: `revokeByHandle` is idempotent, and ends that session alone, only if it is the subject's.
 * - SESSIONSTORE-8: None of these four members is activity.
 * - SESSIONSTORE-9: When the store fails, each of these four rejects.
 */
export interface SessionStore extends SessionRegistry {
  /** The live session with this raw id, as a cookie carries it. `null` means logged out, and a rejection an outage. */
  readonly find: (sessionId: string) => Promise<SessionInfo | null>;
  /** Notes that `aal` was proven now, and gives the new info. There is nothing to note for AAL1. */
  readonly raise: (subject: SubjectRef, handle: string, aal: Aal) => Promise<SessionInfo | null>;
  /** The subject's live sessions, in any order. */
  readonly describeForSubject: (subject: SubjectRef) => AsyncIterable<SessionInfo>;
  /** Ends one of the subject's sessions. `handle` may come from a request. `reason` is for the audit trail. */
  readonly revokeByHandle: (subject: SubjectRef, handle: string, reason: string) => Promise<void>;
}
