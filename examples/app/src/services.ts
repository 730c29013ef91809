import type {
  BatchAuthorizationEngine,
  Clock,
  SessionInfo,
  SessionStore,
  StepUpProvider,
  SubjectRef,
} from 'iam-contracts';
import type { DirectorySource } from 'iam-contracts/directory';

/** All that the routes know of the world. `wiring.ts` chooses what stands behind it. */
export interface Services {
  /** Where the browser sees the shop. */
  readonly origin: string;
  readonly directory: Pick<DirectorySource, 'authenticate'>;
  readonly sessions: SessionStore;
  readonly engine: BatchAuthorizationEngine;
  /** For each method, the provider that raises a session. */
  readonly stepUps: ReadonlyMap<string, StepUpProvider>;
  /** For each method, the provider whose success enrols a factor. */
  readonly enrolments: ReadonlyMap<string, StepUpProvider>;
  /** The method of each factor that the subject has enrolled. */
  readonly methodsOf: (subject: SubjectRef) => Promise<readonly string[]>;
  readonly clock: Clock;
  readonly log: (line: string) => void;
}

/** What a route behind the login knows of its request. */
export interface LoggedIn {
  readonly Variables: { readonly session: SessionInfo };
}
