import { Hono, type Context, type Next } from 'hono';
import { bearerAuth } from 'hono/bearer-auth';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import {
  ContractError,
  DecisionQuery,
  type BatchAuthorizationEngine,
  type Decision,
  type ResourceRef,
  type SubjectRef,
} from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { nameIn, pageTokenAfter } from './page-token.js';

type Many<Item> = AsyncIterable<Item> | Iterable<Item>;
type Candidates<Search, Item> = (search: Search) => Many<Item>;

export interface AuthZenServerOptions {
  readonly engine: BatchAuthorizationEngine;
  /** The `https` address that clients use, without `/access/v1`. */
  readonly url: string;
  /** The clients' bearer tokens. A client is believed in all that it says of a subject. */
  readonly tokens: readonly string[];
  /** What a search for actions tries, beside the relations. */
  readonly actions?: readonly string[];
  /** The actions that are relations: whoever holds one on a resource is permitted it. */
  readonly relations?: readonly string[];
  /** What a search tries. By default, the engine's list of the relation's holders, which leaves out other grants. */
  readonly subjects?: Candidates<authzen.SubjectSearch, SubjectRef>;
  readonly resources?: Candidates<authzen.ResourceSearch, ResourceRef>;
  /** Called with the cause when the engine fails. */
  readonly onError?: (error: unknown) => void;
}

const MAX_BYTES = 1024 * 1024;
const PAGE_SIZE = 100;
const NOT_DECIDED = 'the engine did not decide';

/** Puts an engine behind every route of AuthZEN 1.0. Serve its `fetch` over TLS. */
export function authZenServer(options: AuthZenServerOptions): Hono {
  const { engine, url, tokens, actions = [], relations = [], onError } = options;
  const subjects: Candidates<authzen.SubjectSearch, SubjectRef> =
    options.subjects ??
    (({ relation, resource, organizationId }) =>
      engine.listSubjects(relation, resource.type, resource.id, { organizationId }));
  const resources: Candidates<authzen.ResourceSearch, ResourceRef> =
    options.resources ??
    (({ subject, relation, organizationId }) => engine.listResources(subject, relation, { organizationId }));
  const related = (query: DecisionQuery): DecisionQuery =>
    relations.includes(query.permission)
      ? new DecisionQuery({ ...query, relation: query.relation ?? query.permission })
      : query;

  async function check(query: DecisionQuery): Promise<Decision> {
    const decision = await engine.check(related(query));
    if (decision.unavailable) onError?.(new Error(NOT_DECIDED, { cause: decision }));
    return decision;
  }

  /** The candidates that evaluate to a permit, in order. */
  async function page<Item extends SubjectRef | ResourceRef | string>(
    candidates: Many<Item>,
    type: string | null,
    { pageToken, limit }: Pick<authzen.ActionSearch, 'pageToken' | 'limit'>,
    queryFor: (item: Item) => DecisionQuery,
  ): Promise<authzen.SearchPage<Item>> {
    const after = pageToken ? nameIn(pageToken) : '';
    if (after === undefined)
      throw new HTTPException(400, { message: 'page.token: expected a token from an earlier page' });
    const size = Math.min(limit ?? PAGE_SIZE, PAGE_SIZE);
    // With a token, a client that asks for no results would ask for ever.
    if (size === 0) return { results: [], nextToken: null };
    const byName = new Map<string, Item>();
    for await (const item of candidates)
      if (String(item) > after && (typeof item === 'string' || item.type === type))
        byName.set(String(item), item);
    const left = [...byName].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
    const found: Item[] = [];
    while (left.length > 0 && found.length <= size) {
      const some = left.splice(0, PAGE_SIZE + 1);
      const decisions = await engine.checkAll(some.map(queryFor).map(related));
      const cause = decisions.find(({ unavailable }) => unavailable);
      if (cause) throw new Error(NOT_DECIDED, { cause });
      found.push(...some.filter((_, index) => decisions[index]?.granted === true));
    }
    return {
      results: found.slice(0, size),
      nextToken: found.length > size ? pageTokenAfter(String(found[size - 1])) : null,
    };
  }

  const app = new Hono();
  app.use(async (c, next) => {
    await next();
    c.header('X-Request-ID', c.req.header('X-Request-ID'));
  });
  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse();
    if (error instanceof ContractError && error.code === 'unsupported') return c.text(error.message, 501);
    onError?.(error);
    return c.text(NOT_DECIDED, 503);
  });
  const base = new URL(url).pathname.replace(/\/$/, '');
  const endpoint = (route: string): string => new URL(`${base}/access/v1/${route}`, url).href;
  app.get(`/.well-known/authzen-configuration${base}`, (c) =>
    c.json({
      policy_decision_point: url,
      access_evaluation_endpoint: endpoint('evaluation'),
      access_evaluations_endpoint: endpoint('evaluations'),
      search_subject_endpoint: endpoint('search/subject'),
      search_resource_endpoint: endpoint('search/resource'),
      search_action_endpoint: endpoint('search/action'),
    }),
  );

  app
    .basePath(`${base}/access/v1`)
    .use(onlyBearer, bearerAuth({ token: [...tokens] }), bodyLimit({ maxSize: MAX_BYTES }))
    .post('/evaluation', async (c) =>
      c.json(authzen.toEvaluationResponse(await check(await read(c, authzen.fromEvaluationRequest)))),
    )
    .post('/evaluations', async (c) =>
      c.json(
        await read(c, (body) =>
          authzen.answerBatch(whole(body), (query) => engine.check(related(query)), { onError }),
        ),
      ),
    )
    .post('/search/subject', async (c) => {
      const search = await read(c, authzen.fromSubjectSearchRequest);
      const { relation: permission, resource, subjectType } = search;
      const queryFor = (subject: SubjectRef): DecisionQuery =>
        new DecisionQuery({ ...factsOf(search), subject, permission, resource });
      return c.json(authzen.toSearchResponse(await page(subjects(search), subjectType, search, queryFor)));
    })
    .post('/search/resource', async (c) => {
      const search = await read(c, authzen.fromResourceSearchRequest);
      const { subject, relation: permission, resourceType } = search;
      const queryFor = (resource: ResourceRef): DecisionQuery =>
        new DecisionQuery({ ...factsOf(search), subject, permission, resource });
      return c.json(authzen.toSearchResponse(await page(resources(search), resourceType, search, queryFor)));
    })
    .post('/search/action', async (c) => {
      const { pageToken, limit, ...rest } = await read(c, authzen.fromActionSearchRequest);
      const queryFor = (permission: string): DecisionQuery => new DecisionQuery({ ...rest, permission });
      return c.json(
        authzen.toActionSearchResponse(
          await page([...actions, ...relations], null, { pageToken, limit }, queryFor),
        ),
      );
    });
  return app;
}

/** Hono answers 400 to any other credentials, but AuthZEN wants 401 for a client that is not authenticated. */
async function onlyBearer(c: Context, next: Next): Promise<Response | undefined> {
  if (!/^Bearer +[\w.~+/-]+=*$/i.test(c.req.header('Authorization') ?? ''))
    return c.text('Unauthorized', 401, { 'WWW-Authenticate': 'Bearer realm=""' });
  await next();
  return undefined;
}

/** Only what fails in here is the client's fault. */
async function read<T>(c: Context, parse: (body: unknown) => T): Promise<Awaited<T>> {
  if (!/^application\/json\s*(;|$)/i.test(c.req.header('Content-Type') ?? ''))
    throw new HTTPException(400, { message: 'expected application/json' });
  const bytes = await c.req.arrayBuffer();
  try {
    return await parse(JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)));
  } catch (error) {
    throw new HTTPException(400, { message: (error as Error).message });
  }
}

/** The certification scenario wants HTTP 400 for a part that neither an item nor the defaults have. */
function whole(body: unknown): unknown {
  const { evaluations, ...defaults } = { ...(body as Record<string, unknown>) };
  for (const [index, item] of (Array.isArray(evaluations) ? (evaluations as object[]) : []).entries())
    for (const part of ['subject', 'action', 'resource'])
      if (!(part in defaults || part in Object(item)))
        throw new Error(`evaluations.${index}.${part}: expected one here or at the top level`);
  return body;
}

function factsOf({
  organizationId,
  applicationKey,
  currentAal,
  context,
  properties,
}: authzen.SubjectSearch | authzen.ResourceSearch): Partial<authzen.ActionSearch> {
  return { organizationId, applicationKey, currentAal, context, properties };
}
