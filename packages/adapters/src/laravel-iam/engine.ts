import { Decision, type AuthorizationEngine, type DecisionQuery } from 'iam-contracts';
import { union } from 'valibot';
import { noLists } from '../internal/no-lists.js';
import { aFunction, aString, readOptions, SHARED, type Rules } from '../internal/options.js';
import { aBaseUrl, fetchJson, urlOf } from '../internal/fetch-json.js';
import { remoteDecisions } from '../internal/remote-decisions.js';
import { timely } from '../internal/timely.js';
import { paddedPath } from './trimming.js';

/** The options of {@link laravelIamEngine}. */
export interface LaravelIamOptions {
  /** The server's address, without `/api/iam/v1`. */
  readonly url: string;
  /**
   * This service's bearer token. It lasts 15 minutes, so pass a function that renews it. Its client must not be
   * bound to a tenant. It needs `iam:decisions.check`, and `iam:decisions.explain` for a query with `explain`.
   */
  readonly token: string | (() => string | Promise<string>);
  /** How long each request, and each call of `token`, may take in milliseconds. Default: 2,000. */
  readonly timeoutMs?: number | null | undefined;
  /** Called with the cause of each unavailable decision. It cannot change the result. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const RULES: Rules<LaravelIamOptions> = {
  url: aBaseUrl,
  token: union([aString, aFunction], 'a non-empty string or a function'),
  timeoutMs: SHARED.timeoutMs,
  onError: SHARED.onError,
};

/**
 * Returns an engine that asks a Laravel IAM server. When the server fails or is late, the decision is
 * unavailable. It denies a query with a string that the server would trim, and its lists reject with
 * `unsupported`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const engine = laravelIamEngine({ url: 'https://iam.example.com', token: renewToken });
 * ```
 */
export function laravelIamEngine(options: LaravelIamOptions): AuthorizationEngine {
  const { url, token, timeoutMs = 2000, onError } = readOptions(options, RULES);
  const { answered, failed } = remoteDecisions('Laravel IAM', onError);

  return {
    async check(query) {
      try {
        const padded = paddedPath(query);
        if (padded !== undefined)
          return Decision.deny({
            explanation: [`${padded} starts or ends with a blank character, which Laravel IAM would remove`],
          });
        const bearer =
          typeof token === 'string' ? token : await timely('the token', timeoutMs, async () => token());
        const body = await fetchJson({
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
    ...noLists('this adapter only checks'),
  };
}

/** The server ignores `explain` in the body. Version 1.4.0 reads the tenant from the body, and later ones from the URL. */
function routeFor(url: string, { explain, organizationId }: DecisionQuery): string {
  const tenant = organizationId === null ? '' : `?organization=${encodeURIComponent(organizationId)}`;
  return urlOf(url, `api/iam/v1/decisions/${explain ? 'explain' : 'check'}${tenant}`);
}
