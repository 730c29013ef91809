import { ContractError, Decision, type AuthorizationEngine } from 'iam-contracts';

export interface LaravelIamOptions {
  /** The server's address, without `/api/iam/v1`. */
  readonly url: string;
  /** The bearer token of this service. */
  readonly token: string;
  readonly timeoutMs?: number;
}

export function laravelIamEngine({ url, token, timeoutMs = 2000 }: LaravelIamOptions): AuthorizationEngine {
  const noList = (): AsyncIterable<never> => ({
    [Symbol.asyncIterator]: () => ({
      next: () => Promise.reject(new ContractError('unsupported', 'this adapter only checks')),
    }),
  });

  return {
    async check(query) {
      try {
        const response = await fetch(`${url}/api/iam/v1/decisions/check`, {
          method: 'POST',
          headers: {
            authorization: `Bearer ${token}`,
            'content-type': 'application/json',
            accept: 'application/json',
          },
          body: JSON.stringify(query),
          redirect: 'error',
          signal: AbortSignal.timeout(timeoutMs),
        });
        const text = await response.text();
        if (response.status !== 200)
          throw Object.assign(new Error('the request failed'), { name: `HTTP ${response.status}` });
        return Decision.fromResponse(JSON.parse(text));
      } catch (error) {
        // Only the name: a message of `fetch` can repeat the address or a header, with their credentials.
        return Decision.unavailable({ explanation: [`Laravel IAM failed: ${(error as Error).name}`] });
      }
    },
    listSubjects: noList,
    listResources: noList,
  };
}
