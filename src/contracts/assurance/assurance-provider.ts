import type { SessionRef } from '../identity/session-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { Aal } from './aal.js';

/**
 * Tells how strongly a session is authenticated.
 *
 * @remarks
 * - ASSURANCE-1: A subject's live session has its own level.
 * - ASSURANCE-2: A dead or unknown session is AAL1.
 * - ASSURANCE-3: Another subject's session is AAL1.
 * - ASSURANCE-4: `supports` answers `true` or `false` for every level.
 */
export interface AssuranceProvider {
  /** The level that the subject holds in this session. AAL1 does not mean that the session is live. */
  readonly currentAal: (subject: SubjectRef, session: SessionRef) => Promise<Aal>;
  /** Whether a session can reach this level here. */
  readonly supports: (target: Aal) => Promise<boolean>;
}
