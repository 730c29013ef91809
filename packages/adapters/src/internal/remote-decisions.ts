// What the engines over HTTP do with an answer, or with the lack of one.
import { Decision, type DecisionQuery } from 'iam-contracts';
import { tell, type OnError } from './on-error.js';

export interface RemoteDecisions {
  /** Returns the server's decision, unless its policy is too old. A server may ignore `minPolicyVersion`. */
  readonly answered: (query: DecisionQuery, decision: Decision) => Decision;
  /** Returns an unavailable decision. It may be shown to a client, so it has only the error's name. */
  readonly failed: (error: unknown) => Decision;
}

export function remoteDecisions(server: string, onError: OnError | undefined): RemoteDecisions {
  return {
    answered({ minPolicyVersion }, given) {
      const isStale =
        minPolicyVersion !== null &&
        given.outcome !== 'deny' &&
        (given.policyVersion ?? -1) < minPolicyVersion;
      const why = `expected policy version ${minPolicyVersion ?? 0} or later, got ${given.policyVersion ?? 'none'}`;
      const decision = isStale
        ? Decision.unavailable({ policyVersion: given.policyVersion, explanation: [why] })
        : given;
      if (decision.unavailable)
        tell(onError, new Error([`${server} did not decide`, ...decision.explanation].join(': ')));
      return decision;
    },
    failed(error) {
      tell(onError, error);
      return Decision.unavailable({
        explanation: [`${server} failed: ${error instanceof Error ? error.name : 'Error'}`],
      });
    },
  };
}
