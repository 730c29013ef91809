import { Decision, type BatchAuthorizationEngine, type DecisionQuery } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { checksOf, CONCURRENCY, inBatches } from '../internal/batches.js';
import { readOptions } from '../internal/options.js';
import { fetchJson, urlOf } from '../internal/fetch-json.js';
import { remoteDecisions } from '../internal/remote-decisions.js';
import { isTimeout, timely } from '../internal/timely.js';
import { authZenLists } from './lists.js';
import { RULES, type AuthZenEndpoints, type AuthZenOptions } from './options.js';

interface Item {
  readonly query: DecisionQuery;
  readonly request: authzen.EvaluationRequest;
  readonly size: number;
}

// These are well within the limits of `iam-contracts/authzen`, and the usual limit on a body of 100 kB.
const MAX_ITEMS = 100;
const MAX_CHARACTERS = 90_000;
const NO_SUCH_ROUTE = ['HTTP 404', 'HTTP 405', 'HTTP 501'];

/**
 * Returns an engine that asks a server over OpenID AuthZEN 1.0. When the server fails or is late, the decision
 * is unavailable.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const engine = authZenEngine({ url: 'https://pdp.example.com', onError: console.error });
 * ```
 */
export function authZenEngine(options: AuthZenOptions): BatchAuthorizationEngine {
  const {
    url,
    endpoints = {},
    headers = {},
    timeoutMs = 2000,
    search,
    dialect,
    onError,
  } = readOptions(options, RULES);
  const { answered, failed } = remoteDecisions('the AuthZEN server', onError);
  const post = (route: keyof AuthZenEndpoints, body: object): Promise<unknown> =>
    fetchJson({
      url: endpoints[route] ?? urlOf(url, `access/v1/${route}`),
      headers,
      body,
      timeoutMs,
    });
  let hasBatchRoute = endpoints.evaluations !== null;

  async function itemOf(query: DecisionQuery): Promise<Item | Decision> {
    const plain = authzen.toEvaluationRequest(query);
    const request = dialect ? await timely('the dialect', timeoutMs, () => dialect.request(plain)) : plain;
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

  const checks = checksOf({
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
  });
  return { ...checks, ...authZenLists(post, search) };
}
