import { ContractError, Decision, type AuthorizationEngine } from 'iam-contracts';
import type { OnError } from './on-error.js';
import { postJson } from './post-json.js';
import { remoteDecisions } from './remote-decisions.js';
import { timely } from './timely.js';

export interface LaravelIamOptions {
  /** The server's address, without `/api/iam/v1`. */
  readonly url: string;
  /**
   * This service's bearer token, which needs `iam:decisions.check`, and for a query with `explain` `iam:decisions.explain`.
   * One lasts 15 minutes, so give a function that renews it.
   */
  readonly token: string | (() => string | Promise<string>);
  readonly timeoutMs?: number;
  readonly onError?: OnError;
}

export function laravelIamEngine({
  url,
  token,
  timeoutMs = 2000,
  onError,
}: LaravelIamOptions): AuthorizationEngine {
  const { answered, failed } = remoteDecisions('Laravel IAM', onError);
  const noList = (): AsyncIterable<never> => ({
    [Symbol.asyncIterator]: () => ({
      next: () => Promise.reject(new ContractError('unsupported', 'this adapter only checks')),
    }),
  });

  return {
    async check(query) {
      try {
        const bearer =
          typeof token === 'string' ? token : await timely('the token', timeoutMs, Promise.resolve(token()));
        const body = await postJson({
          // The server ignores `explain` in the body.
          url: `${url}/api/iam/v1/decisions/${query.explain ? 'explain' : 'check'}`,
          // It refuses a post with no key, and for a used key repeats its old answer.
          headers: { authorization: `Bearer ${bearer}`, 'idempotency-key': crypto.randomUUID() },
          body: query,
          timeoutMs,
        });
        return answered(query, Decision.fromResponse(body));
      } catch (error) {
        return failed(error);
      }
    },
    listSubjects: noList,
    listResources: noList,
  };
}
