import type {
  Clock,
  Principal,
  RotatingSessionStore,
  SessionInfo,
  SessionRef,
  StepUpProvider,
  SubjectRef,
} from 'iam-contracts';
import type { DirectorySource } from 'iam-contracts/directory';
import type { Authenticator, Guard } from 'iam-contracts/guard';
import type { ChallengeStore } from 'iam-contracts/step-up';

/** A second factor, as the pages show it. */
export interface Factor {
  readonly id: string;
  readonly method: string;
  readonly createdAt: Date | null;
}

/** All that the routes know of the world. `wiring.ts` chooses what stands behind it. */
export interface Services {
  readonly auth: Authenticator;
  readonly guard: Guard;
  readonly directory: Pick<DirectorySource, 'authenticate'>;
  readonly sessions: RotatingSessionStore;
  /** The name of each session's device. Any key-value store whose entries expire will do. */
  readonly deviceNames: Pick<ChallengeStore, 'put' | 'get'>;
  /** For each method, the flow that raises a session. */
  readonly stepUps: ReadonlyMap<string, StepUpProvider>;
  /** For each method, the flow whose success enrols a factor. */
  readonly enrolments: ReadonlyMap<string, StepUpProvider>;
  readonly factors: {
    readonly list: (subject: SubjectRef) => Promise<readonly Factor[]>;
    readonly remove: (subject: SubjectRef, id: string) => Promise<boolean>;
  };
  readonly clock: Clock;
  readonly log: (line: string) => void;
  readonly onError: (error: unknown) => void;
}

/** What a route behind the login knows of its request. */
export interface LoggedIn {
  readonly Variables: {
    readonly principal: Principal;
    readonly info: SessionInfo;
    readonly session: SessionRef;
  };
}
