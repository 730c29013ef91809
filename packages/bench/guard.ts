// Measures the guard over an engine that answers at once, so that only the guard's own work counts.
import {
  aalSatisfies,
  Decision,
  DecisionQuery,
  SessionInfo,
  SessionMeta,
  SubjectRef,
  type Principal,
  type ReadonlyJsonObject,
} from 'iam-contracts';
import { createGuard, principalFromClaims, principalFromSession } from 'iam-contracts/guard';
import { received, times } from './inputs.js';
import { duration, printTable, race, ratio } from './measure.js';

const COUNT = 512;
const ALLOW = Decision.allow();
const engine = {
  check: async (_: DecisionQuery) => ALLOW,
  checkAll: async (queries: readonly DecisionQuery[]) => queries.map(() => ALLOW),
};
const guard = createGuard({ engine });

const PERMISSIONS = ['orders', 'invoices', 'customers', 'shipments'].flatMap((noun) =>
  ['view', 'update'].map((verb) => `shop:${noun}.${verb}`),
);
const tenants = times(COUNT, () => crypto.randomUUID());
type OnResource = Record<'permission' | 'resource' | 'organizationId', string>;
const requirementAt = (index: number): OnResource => ({
  permission: PERMISSIONS[index % PERMISSIONS.length] as string,
  resource: `order:${crypto.randomUUID()}`,
  organizationId: tenants[index % COUNT] as string,
});

const PRINCIPALS: Record<string, (organizationId: string) => Principal> = {
  'A session': (organizationId) =>
    principalFromSession(
      new SessionInfo({
        handle: crypto.randomUUID(),
        subject: new SubjectRef('user', crypto.randomUUID()),
        meta: new SessionMeta({ organizationId }),
        startedAt: new Date(),
        lastActiveAt: new Date(),
      }),
    ),
  'A token with eight scopes': (org_id) =>
    principalFromClaims(
      {
        sub: crypto.randomUUID(),
        org_id,
        scope: PERMISSIONS.join(' '),
        acr: 'mfa',
        iat: 1_800_000_000,
        auth_time: 1_800_000_000,
      },
      {
        subjectOf: ({ sub }) => new SubjectRef('user', sub as string),
        organizationOf: () => org_id,
        acrValues: { aal2: ['mfa'], aal3: ['hwk'] },
      },
    ),
};

/** The guard's steps as a careful route would write them, with no validation but the query's own. */
async function byHand(
  principal: Principal | null,
  { permission, resource, organizationId }: OnResource,
): Promise<{ status: number }> {
  if (principal === null) return { status: 401 };
  if (principal.organizationId !== null && principal.organizationId !== organizationId)
    return { status: 403 };
  if (principal.scopes?.includes(permission) === false || principal.delegation !== null)
    return { status: 403 };
  const currentAal = principal.aalSince(new Date(Date.now() - 300_000));
  const applicationKey = permission.slice(0, permission.indexOf(':'));
  const query = new DecisionQuery({
    subject: principal.subject,
    permission,
    organizationId,
    applicationKey,
    resource,
    currentAal,
  });
  const decision = await engine.check(query).catch(() => Decision.unavailable());
  if (decision.unavailable) return { status: 503 };
  if (decision.requiredAal !== null)
    return { status: aalSatisfies(currentAal, decision.requiredAal) ? 403 : 401 };
  return { status: decision.granted ? 200 : 403 };
}

/** Each has 5,000 JSON values. */
const CONTEXTS = {
  'An array of 5,000 ids': { ids: times(4999, () => crypto.randomUUID()) },
  '1,000 records of four fields': {
    lines: times(1000, (index) => ({ id: crypto.randomUUID(), amount: index, currency: 'EUR', open: true })),
  },
  'A map of 5,000 flags': Object.fromEntries(times(5000, (index) => [crypto.randomUUID(), index % 2 === 0])),
};

export async function guardSpeed(): Promise<void> {
  const requirements = times(COUNT, requirementAt);
  const checks: string[][] = [];
  for (const [name, principalIn] of Object.entries(PRINCIPALS)) {
    const principals = tenants.map(principalIn);
    const run = (check: typeof byHand) => async (index: number) => {
      const { status } = await check(
        principals[index % COUNT] ?? null,
        requirements[index % COUNT] as OnResource,
      );
      if (status !== 200) throw new Error(`expected a grant, got ${status}`);
    };
    const { hand, ours } = await race({ hand: run(byHand), ours: run(guard.check) });
    checks.push([name, duration(hand), duration(ours), ratio(ours / hand)]);
  }
  printTable(['Principal', 'By hand', '`guard.check`', 'Ratio'], checks);

  const principal = (PRINCIPALS['A session'] as (tenant: string) => Principal)(tenants[0] as string);
  const orders = times(1000, () => requirementAt(0));
  const filterWith = (context: ReadonlyJsonObject) => async () => {
    const { items } = await guard.filter(principal, orders, ({ permission, resource, organizationId }) => ({
      permission,
      resource,
      organizationId,
      context,
    }));
    if (items.length !== orders.length) throw new Error('expected every item to be granted');
  };
  const lists: string[][] = [];
  for (const [name, context] of Object.entries(CONTEXTS)) {
    const { empty, frozen, large } = await race({
      empty: filterWith({}),
      frozen: filterWith(
        JSON.parse(JSON.stringify(context), (_, part: unknown) => Object.freeze(part)) as ReadonlyJsonObject,
      ),
      large: filterWith(received(context) as ReadonlyJsonObject),
    });
    lists.push([name, duration(empty), duration(frozen), duration(large)]);
  }
  printTable(['Shared context', 'With an empty one', 'Frozen', 'Not frozen'], lists);
}
