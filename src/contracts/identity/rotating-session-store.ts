import type { SessionInfo } from './session-info.js';
import type { SessionRef } from './session-ref.js';
import type { SessionStore } from './session-store.js';

/**
 * A session store that can replace a session's id, so that a stolen cookie does not gain from its owner's step-up.
 * It has every member of {@link SessionStore}, under the same rules, except `listForSubject`. So it can keep only
 * hashes of the ids.
 *
 * @remarks
 * - ROTATION-1: `resume` touches a live session and returns it as `find` then would. For any other id it returns `null`, and it never revives a session, even in a race.
 * - ROTATION-2: `rotate` returns a new id for the same session. The handle, the meta, the step-ups and both deadlines stay, and no other session changes.
 * - ROTATION-3: An id that was replaced authenticates nothing, even in a race. `find`, `active`, `resume`, `touch` and `rotate` treat it as unknown.
 * - ROTATION-4: `rotate` returns `null` for an ended session. Of rotations that race, exactly one succeeds, and none escapes a revocation.
 * - ROTATION-5: `revokeSession` with the id that was replaced last ends the session.
 * - ROTATION-6: When the store fails, `resume` and `rotate` reject.
 * - ROTATION-7: If its harness has a `dump`, the store holds no session id, and nothing that works as one.
 */
export interface RotatingSessionStore extends Omit<SessionStore, 'listForSubject'> {
  /**
   * Records activity and returns the live session with this raw id, in one atomic step. Call it on each request. It
   * returns `null` if the user is not logged in, and rejects if the store fails.
   */
  readonly resume: (sessionId: string) => Promise<SessionInfo | null>;
  /** Replaces the id of a live session and returns the new one, or returns `null` if there is no such session. */
  readonly rotate: (sessionId: string) => Promise<SessionRef | null>;
}
