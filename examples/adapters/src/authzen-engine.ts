import {
  ContractError,
  Decision,
  ResourceRef,
  type AuthorizationEngine,
  type SubjectRef,
} from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';

export interface AuthZenOptions {
  /** The server's address, without `/access/v1`. */
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly timeoutMs?: number;
  /** AuthZEN searches one type at a time. Without these, the lists are unsupported. */
  readonly search?: { readonly subjectTypes: readonly string[]; readonly resourceTypes: readonly string[] };
  /** Adapts an evaluation to one vendor, as `cerbos-dialect.ts` does. */
  readonly dialect?: Dialect;
}

export interface Dialect {
  readonly request: (request: authzen.EvaluationRequest) => Promise<authzen.EvaluationRequest>;
  readonly response: (body: unknown) => unknown;
}

export function authZenEngine({
  url,
  headers,
  timeoutMs = 2000,
  search,
  dialect,
}: AuthZenOptions): AuthorizationEngine {
  async function post(route: string, body: object): Promise<unknown> {
    const response = await fetch(`${url}/access/v1/${route}`, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(body),
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutMs),
    });
    const text = await response.text();
    // A deny is HTTP 200 too. Any other status is a failure, whatever its body says.
    if (response.status !== 200)
      throw Object.assign(new Error('the request failed'), { name: `HTTP ${response.status}` });
    return JSON.parse(text);
  }

  async function* everyPage<Ref extends SubjectRef | ResourceRef>(
    types: readonly string[] | undefined,
    pageOf: (type: string, pageToken: string | null) => Promise<authzen.SearchPage<Ref>>,
  ): AsyncIterable<Ref> {
    if (types === undefined) throw new ContractError('unsupported', 'this AuthZEN server has no search');
    for (const type of types) {
      const [ids, tokens] = [new Set<string>(), new Set<string | null>()];
      let token: string | null = null;
      do {
        if (tokens.has(token)) throw new Error('the server repeats a page');
        tokens.add(token);
        const page: authzen.SearchPage<Ref> = await pageOf(type, token);
        for (const ref of page.results) if (ids.size < ids.add(String(ref)).size) yield ref;
        token = page.nextToken;
      } while (token !== null);
    }
  }

  return {
    async check(query) {
      try {
        const request = authzen.toEvaluationRequest(query);
        const body = await post('evaluation', (await dialect?.request(request)) ?? request);
        return authzen.fromEvaluationResponse(dialect === undefined ? body : dialect.response(body));
      } catch (error) {
        // Only the name: a message of `fetch` can repeat the address or a header, with their credentials.
        return Decision.deny({ explanation: [`the AuthZEN server failed: ${(error as Error).name}`] });
      }
    },
    listSubjects: (relation, type, id, options) =>
      everyPage(search?.subjectTypes, async (subjectType, pageToken) => {
        const request = authzen.toSubjectSearchRequest({
          ...options,
          subjectType,
          relation,
          resource: new ResourceRef(type, id),
          pageToken,
        });
        return authzen.fromSubjectSearchResponse(await post('search/subject', request));
      }),
    listResources: (subject, relation, options) =>
      everyPage(search?.resourceTypes, async (resourceType, pageToken) => {
        const request = authzen.toResourceSearchRequest({
          ...options,
          subject,
          relation,
          resourceType,
          pageToken,
        });
        return authzen.fromResourceSearchResponse(await post('search/resource', request));
      }),
  };
}
