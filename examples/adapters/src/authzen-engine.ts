import {
  ContractError,
  Decision,
  ResourceRef,
  type BatchAuthorizationEngine,
  type DecisionQuery,
  type SubjectRef,
} from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { inBatches } from './batches.js';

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
  readonly response: (body: unknown, request: authzen.EvaluationRequest) => unknown;
  /** Whether the server would judge a request in this batch as it does alone. */
  readonly fits: (batch: readonly authzen.EvaluationRequest[], request: authzen.EvaluationRequest) => boolean;
  /** What a batch holds beside its `evaluations`. */
  readonly defaults: object;
}

interface Item {
  readonly query: DecisionQuery;
  readonly request: authzen.EvaluationRequest;
  readonly size: number;
}

// Well within what a server on `iam-contracts/authzen` takes, and what is usual for a body.
const MAX_ITEMS = 100;
const MAX_CHARACTERS = 90_000;

export function authZenEngine({
  url,
  headers,
  timeoutMs = 2000,
  search,
  dialect,
}: AuthZenOptions): BatchAuthorizationEngine {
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

  async function itemOf(query: DecisionQuery): Promise<Item> {
    const plain = authzen.toEvaluationRequest(query);
    const request = (await dialect?.request(plain)) ?? plain;
    return { query, request, size: JSON.stringify(request).length };
  }

  function fits(batch: readonly Item[], item: Item): boolean {
    const size = batch.reduce((sum, other) => sum + other.size, item.size);
    return (
      batch.length < MAX_ITEMS &&
      size <= MAX_CHARACTERS &&
      (dialect?.fits(
        batch.map(({ request }) => request),
        item.request,
      ) ??
        true)
    );
  }

  const adapted = (body: unknown, item: Item | undefined): unknown =>
    dialect && item ? dialect.response(body, item.request) : body;

  async function decide(batch: readonly Item[]): Promise<readonly Decision[]> {
    const body = (await post('evaluations', {
      ...dialect?.defaults,
      evaluations: batch.map(({ request }) => request),
    })) as { evaluations: unknown[] };
    const evaluations = body.evaluations.map((answer, index) => adapted(answer, batch[index]));
    return authzen.fromBatchResponse(
      { ...body, evaluations },
      batch.map(({ query }) => query),
    );
  }

  return {
    async check(query) {
      try {
        const item = await itemOf(query);
        return authzen.fromEvaluationResponse(adapted(await post('evaluation', item.request), item));
      } catch (error) {
        return failed(error);
      }
    },
    checkAll: (queries) =>
      Promise.all(queries.map(itemOf)).then(
        (items) => inBatches(items, { fits, decide, failed }),
        (error: unknown) => queries.map(() => failed(error)),
      ),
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

/** Only the error's name: a message of `fetch` can repeat the address or a header, with their credentials. */
function failed(error: unknown): Decision {
  return Decision.unavailable({ explanation: [`the AuthZEN server failed: ${(error as Error).name}`] });
}
