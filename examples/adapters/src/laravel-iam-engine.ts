import { ContractError, Decision, type AuthorizationEngine, type DecisionQuery } from 'iam-contracts';
import { paddedPath } from './laravel-trimming.js';
import type { OnError } from './on-error.js';
import { postJson } from './post-json.js';
import { remoteDecisions } from './remote-decisions.js';
import { timely } from './timely.js';

export interface LaravelIamOptions {
  /** The server's address, without `/api/iam/v1`. */
  readonly url: string;
  /**
   * This service's bearer token, which needs `iam:decisions.check`, and for a query with `explain` `iam:decisions.explain`.
   * Its client must not be bound to a tenant. A token lasts 15 minutes, so pass a function that renews it.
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
        const padded = paddedPath(query);
        if (padded !== undefined)
          return Decision.deny({
            explanation: [`${padded} starts or ends with a blank character, which Laravel IAM would remove`],
          });
        const bearer =
          typeof token === 'string' ? token : await timely('the token', timeoutMs, Promise.resolve(token()));
        const body = await postJson({
          url: routeFor(url, query),
          // The server requires a key, and repeats its old answer for a key that it has seen.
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

/** The server ignores `explain` in the body. Version 1.4.0 reads the tenant from the body, and later ones from the URL. */
function routeFor(url: string, { explain, organizationId }: DecisionQuery): string {
  const tenant = organizationId === null ? '' : `?organization=${encodeURIComponent(organizationId)}`;
  return `${url.replace(/\/+$/, '')}/api/iam/v1/decisions/${explain ? 'explain' : 'check'}${tenant}`;
}
