import type { SessionRef } from '../identity/session-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { Aal } from './aal.js';

/**
 * Reports the authenticator assurance level (AAL) of a session.
 *
 * @remarks
 * - ASSURANCE-1: For a live session of the subject, `currentAal` returns that session's own AAL.
 * - ASSURANCE-2: For an ended or unknown session, `currentAal` returns AAL1.
 * - ASSURANCE-3: For another subject's session, `currentAal` returns AAL1.
 * - ASSURANCE-4: `supports` says whether sessions can reach an AAL, and returns `true` or `false` for each of them.
 */
export interface AssuranceProvider {
  /**
   * Returns the AAL that the subject holds in this session. An ended session is AAL1 too, so the result does
   * not show that the session is live.
   */
  readonly currentAal: (subject: SubjectRef, session: SessionRef) => Promise<Aal>;
  /** Returns whether a session can reach this AAL on this platform. */
  readonly supports: (target: Aal) => Promise<boolean>;
}
