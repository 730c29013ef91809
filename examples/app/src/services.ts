import type { Principal, RotatingSessionStore, SessionInfo, SessionRef } from 'iam-contracts';
import type { DirectorySource } from 'iam-contracts/directory';
import type { Authenticator, Guard } from 'iam-contracts/guard';
import type { ChallengeStore } from 'iam-contracts/step-up';
import type { SecondFactors } from 'iam-contracts-adapters/factors';

/** All that the routes know of the world. `wiring.ts` chooses what stands behind it. */
export interface Services {
  readonly auth: Authenticator;
  readonly guard: Guard;
  readonly directory: Pick<DirectorySource, 'authenticate'>;
  readonly sessions: RotatingSessionStore;
  /** The name of each session's device. Any key-value store whose entries expire will do. */
  readonly deviceNames: Pick<ChallengeStore, 'put' | 'get'>;
  readonly factors: SecondFactors;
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
