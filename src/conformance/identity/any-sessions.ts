// A `RotatingSessionStore` has no `listForSubject`, so the checks that it shares with the other suites need none.
import type { SessionRef, SessionRegistry, SessionStore, SubjectRef } from '../../contracts/index.js';

export type AnyRegistry = Omit<SessionRegistry, 'listForSubject'>;
export type AnyStore = Omit<SessionStore, 'listForSubject'>;

/** How a suite lists a subject's sessions. */
export interface Listing<Sessions> {
  readonly member: string;
  readonly list: (sessions: Sessions, subject: SubjectRef) => AsyncIterable<unknown>;
  /** Throws unless the subject's list has exactly these sessions. */
  readonly expect: (
    sessions: Sessions,
    subject: SubjectRef,
    live: readonly SessionRef[],
    when: string,
  ) => Promise<void>;
}
