import { Hono, type Context, type Env, type MiddlewareHandler } from 'hono';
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
import { createPager, type Many } from './search.js';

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

  const page = createPager();
  const decideEach =
    <Item>(queryFor: (item: Item) => DecisionQuery) =>
    async (items: readonly Item[]): Promise<readonly Decision[]> => {
      const decisions = await engine.checkAll(items.map(queryFor).map(related));
      const cause = decisions.find(({ unavailable }) => unavailable);
      if (cause) throw new Error(NOT_DECIDED, { cause });
      return decisions;
    };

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
    .use(authenticate(tokens), bodyLimit({ maxSize: MAX_BYTES }))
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
      const { relation: permission, resource, subjectType: type } = search;
      const decide = decideEach(
        (subject: SubjectRef) => new DecisionQuery({ ...factsOf(search), subject, permission, resource }),
      );
      return c.json(
        authzen.toSearchResponse(await page({ search, type, candidates: () => subjects(search), decide })),
      );
    })
    .post('/search/resource', async (c) => {
      const search = await read(c, authzen.fromResourceSearchRequest);
      const { subject, relation: permission, resourceType: type } = search;
      const decide = decideEach(
        (resource: ResourceRef) => new DecisionQuery({ ...factsOf(search), subject, permission, resource }),
      );
      return c.json(
        authzen.toSearchResponse(await page({ search, type, candidates: () => resources(search), decide })),
      );
    })
    .post('/search/action', async (c) => {
      const search = await read(c, authzen.fromActionSearchRequest);
      const { pageToken, limit, ...rest } = search;
      const decide = decideEach(
        (permission: string) => new DecisionQuery({ ...rest, ...factsOf(search), permission }),
      );
      return c.json(
        authzen.toActionSearchResponse(
          await page({ search, type: null, candidates: () => [...actions, ...relations], decide }),
        ),
      );
    });
  return app;
}

/** Hono answers 400 to other kinds of credentials, but AuthZEN wants 401 for any client that is not authenticated. */
function authenticate(tokens: readonly string[]): MiddlewareHandler<Env> {
  const bearer = bearerAuth({ token: [...tokens] });
  return (c, next) =>
    bearer(c, next).catch(() => c.text('Unauthorized', 401, { 'WWW-Authenticate': 'Bearer realm=""' }));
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
  organizationId = null,
  applicationKey = null,
  currentAal = null,
  context = null,
  properties = null,
}: authzen.SubjectSearch | authzen.ResourceSearch | authzen.ActionSearch): Partial<authzen.ActionSearch> {
  return { organizationId, applicationKey, currentAal, context, properties };
}
