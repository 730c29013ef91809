import { Decision, type BatchAuthorizationEngine, type DecisionQuery } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { authZenLists, type Search, type SearchRoute } from './authzen-lists.js';
import { inBatches } from './batches.js';
import type { OnError } from './on-error.js';
import { postJson } from './post-json.js';
import { remoteDecisions } from './remote-decisions.js';
import { isTimeout, timely } from './timely.js';

type Route = 'evaluation' | 'evaluations' | SearchRoute;

export interface AuthZenOptions {
  /** The server's address, without `/access/v1`. */
  readonly url: string;
  /** The full URL of each route that is not at its usual place. `evaluations: null` says that there is no batch route. */
  readonly endpoints?: { readonly [Name in Route]?: Name extends 'evaluations' ? string | null : string };
  readonly headers?: Readonly<Record<string, string>>;
  readonly timeoutMs?: number;
  /** Without it, the lists are unsupported. */
  readonly search?: Search;
  /** Adapts an evaluation to one vendor, as `cerbos-dialect.ts` does. */
  readonly dialect?: Dialect;
  readonly onError?: OnError;
}

export interface Dialect {
  /** Gives what to send, or the deny for a request that must not be sent. */
  readonly request: (request: authzen.EvaluationRequest) => Promise<authzen.EvaluationRequest | Decision>;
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
// How many queries are in flight at once on a server that has no batch route.
const CONCURRENCY = 10;
const NO_SUCH_ROUTE = ['HTTP 404', 'HTTP 405', 'HTTP 501'];

export function authZenEngine({
  url,
  endpoints = {},
  headers = {},
  timeoutMs = 2000,
  search,
  dialect,
  onError,
}: AuthZenOptions): BatchAuthorizationEngine {
  const { answered, failed } = remoteDecisions('the AuthZEN server', onError);
  const post = (route: Route, body: object): Promise<unknown> =>
    postJson({
      url: endpoints[route] ?? `${url.replace(/\/+$/, '')}/access/v1/${route}`,
      headers,
      body,
      timeoutMs,
    });
  let hasBatchRoute = endpoints.evaluations !== null;

  async function itemOf(query: DecisionQuery): Promise<Item | Decision> {
    const plain = authzen.toEvaluationRequest(query);
    const request = dialect ? await timely('the dialect', timeoutMs, dialect.request(plain)) : plain;
    return request instanceof Decision ? request : { query, request, size: JSON.stringify(request).length };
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

  async function decideOne(item: Item): Promise<Decision> {
    const body = await post('evaluation', item.request);
    return answered(item.query, authzen.fromEvaluationResponse(adapted(body, item)));
  }

  /** A failure affects only its own query, but a timeout ends the batch. */
  async function decideEach(batch: readonly Item[]): Promise<readonly Decision[]> {
    const orFailed = (error: unknown): Decision => {
      if (isTimeout(error)) throw error;
      return failed(error);
    };
    const decisions: Decision[] = [];
    while (decisions.length < batch.length) {
      const some = batch.slice(decisions.length, decisions.length + CONCURRENCY);
      decisions.push(...(await Promise.all(some.map((item) => decideOne(item).catch(orFailed)))));
    }
    return decisions;
  }

  async function decideTogether(batch: readonly Item[]): Promise<readonly Decision[]> {
    const body = (await post('evaluations', {
      ...dialect?.defaults,
      evaluations: batch.map(({ request }) => request),
    })) as { evaluations: unknown[] };
    const evaluations = body.evaluations.map((answer, index) => adapted(answer, batch[index]));
    const queries = batch.map(({ query }) => query);
    const decisions = authzen.fromBatchResponse({ ...body, evaluations }, queries);
    return queries.map((query, index) => answered(query, decisions[index] as Decision));
  }

  async function decide(batch: readonly Item[]): Promise<readonly Decision[]> {
    if (!hasBatchRoute) return decideEach(batch);
    try {
      return await decideTogether(batch);
    } catch (error) {
      if (!(error instanceof Error && NO_SUCH_ROUTE.includes(error.name))) throw error;
      hasBatchRoute = false;
      return decideEach(batch);
    }
  }

  return {
    async check(query) {
      try {
        const item = await itemOf(query);
        return item instanceof Decision ? item : await decideOne(item);
      } catch (error) {
        return failed(error);
      }
    },
    async checkAll(queries) {
      const items = await Promise.all(queries.map((query) => itemOf(query).catch(failed)));
      const sendable = items.filter((item): item is Item => !(item instanceof Decision));
      const decisions = await inBatches(sendable, { fits, decide, failed });
      let next = 0;
      return items.map((item) => (item instanceof Decision ? item : (decisions[next++] as Decision)));
    },
    ...authZenLists(post, search),
  };
}
