// Compares the guard with a plain model of its verdict table, on random principals, requirements and policies.
import fc from 'fast-check';
import { Decision, type DecisionQuery } from 'iam-contracts';
import { createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { isFullEffort, runs } from '../support/seed.js';
import { chain, NOW, principal } from './support.js';

const PERMISSIONS = ['shop:view', 'shop:refund'];
const aalOf = (rank: number): any => `aal${rank}`;
const rank = fc.integer({ min: 1, max: 3 });
const tenant = fc.constantFrom('acme', 'acme', 'globex', null);
const permission = fc.constantFrom(...PERMISSIONS);
const rarely = fc.nat(7).map((number) => number === 0);
const rule = fc.record({
  permission,
  organizationId: tenant,
  resource: fc.constantFrom('order:1', null, null),
});

const callers = fc.record({
  tenant,
  rank,
  secondsAgo: fc.constantFrom(0, 60, 61, 300, 301),
  aal2: fc.subarray(['mfa', 'otp']),
  aal3: fc.subarray(['hwk']),
  scopes: fc.option(fc.subarray([...PERMISSIONS, 'all']), { freq: 2 }),
  isDelegated: rarely,
});
const demands = fc
  .record({
    permission,
    organizationId: fc.option(tenant, { nil: undefined }),
    resource: fc.constantFrom('order:1', 'order:2', undefined),
    minAal: fc.option(rank.map(aalOf), { nil: undefined, freq: 2 }),
    maxStepUpAge: fc.constantFrom(undefined, 60, Infinity),
  })
  .filter(({ resource, organizationId }) => resource === undefined || organizationId !== undefined)
  .map(
    (demand) =>
      Object.fromEntries(Object.entries(demand).filter(([, value]) => value !== undefined)) as typeof demand,
  );
const policies = fc.record({
  grants: fc.array(rule, { minLength: 3, maxLength: 6 }),
  denies: fc.array(rule, { maxLength: 1 }),
  refundRank: rank,
  fault: fc.constantFrom(...Array<null>(12).fill(null), 'throws', 'garbage', 'unavailable', 'insists'),
  knowsDelegation: fc.boolean(),
  hasBatch: fc.boolean(),
});
const cases = fc.record({ caller: fc.option(callers, { freq: 15 }), demand: demands, policy: policies });
type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;

function model({ caller, demand, policy }: Case) {
  const answer = (status: number, reason: string, header?: string, requiredAal: string | null = null) => ({
    granted: status === 200,
    status,
    reason,
    headers: header === undefined ? {} : { 'www-authenticate': `Bearer realm="api"${header}` },
    requiredAal,
  });
  if (caller === null) return answer(401, 'unauthenticated', '');
  const isPlatformRoute = demand.organizationId === null && !demand.resource;
  if (caller.tenant && (isPlatformRoute || (demand.organizationId ?? caller.tenant) !== caller.tenant))
    return answer(403, 'wrong_organization');
  if (caller.scopes && !caller.scopes.includes(demand.permission) && !caller.scopes.includes('all'))
    return answer(403, 'insufficient_scope', `, error="insufficient_scope", scope="${demand.permission}"`);
  if (caller.isDelegated && !policy.knowsDelegation) return answer(403, 'delegation_unsupported');
  if (policy.fault !== null && policy.fault !== 'insists') return answer(503, 'unavailable');

  const where = demand.resource ? demand.organizationId : (demand.organizationId ?? caller.tenant);
  const covers = (row: Case['policy']['grants'][number]) =>
    row.permission === demand.permission &&
    [null, where].includes(row.organizationId) &&
    [null, demand.resource].includes(row.resource);
  if (policy.fault === 'insists') return answer(403, 'step_up_unsupported');
  if (!policy.grants.some(covers) || policy.denies.some(covers)) return answer(403, 'denied');

  const maxAge = demand.maxStepUpAge ?? 300;
  const held = caller.secondsAgo <= maxAge ? caller.rank : 1;
  const needed = Math.max(
    demand.permission === 'shop:refund' ? policy.refundRank : 1,
    Number(demand.minAal?.at(-1) ?? 1),
  );
  if (held >= needed) return answer(200, 'granted');
  const values = [...(needed === 2 ? caller.aal2 : []), ...caller.aal3].join(' ');
  if (values === '') return answer(403, 'step_up_unsupported');
  const age = maxAge === Infinity ? '' : `, max_age="${maxAge}"`;
  return answer(
    401,
    'step_up',
    `, error="insufficient_user_authentication", acr_values="${values}"${age}`,
    aalOf(needed),
  );
}

function realOf({ caller, policy }: Case) {
  const rows = (list: Case['policy']['grants']) =>
    list.map(
      (row) =>
        ({
          subject: 'user:7',
          applicationKey: 'shop',
          ...Object.fromEntries(Object.entries(row).filter(([, part]) => part !== null)),
        }) as any,
    );
  const memory = new MemoryAuthorizationEngine({
    grants: rows(policy.grants),
    denies: rows(policy.denies),
    requiredAal: policy.refundRank > 1 ? { 'shop:refund': aalOf(policy.refundRank) } : {},
  });
  async function check(query: DecisionQuery): Promise<any> {
    if (policy.fault === 'throws') throw new Error('down');
    if (policy.fault === 'garbage') return { granted: true, outcome: 'allow' };
    if (policy.fault === 'unavailable') return Decision.unavailable();
    return policy.fault === 'insists'
      ? Decision.stepUp({ requiredAal: query.currentAal })
      : memory.check(query);
  }
  const engine = {
    check,
    ...(policy.knowsDelegation && { checkDelegated: check }),
    ...(policy.hasBatch && {
      checkAll: (queries: readonly DecisionQuery[]) => Promise.all(queries.map(check)),
    }),
  };
  const guard = createGuard({ engine, clock: { now: () => NOW }, scopesFor: (key) => [key, 'all'] });
  const who =
    caller &&
    principal({
      organizationId: caller.tenant,
      aal: aalOf(caller.rank),
      aalSince: (time) => aalOf(NOW - caller.secondsAgo * 1000 >= time.getTime() ? caller.rank : 1),
      acrValues: { aal2: caller.aal2, aal3: caller.aal3 },
      scopes: caller.scopes,
      delegation: caller.isDelegated ? chain : null,
    });
  return { guard, who };
}

function verdictOn(given: Case) {
  const { guard, who } = realOf(given);
  return guard.check(who, given.demand as any);
}

test('check agrees with the model, and the cases reach every row of the table', async () => {
  const reasons = new Set<string>();
  await fc.assert(
    fc.asyncProperty(cases, async (given) => {
      const { decision, record, ...rest } = await verdictOn(given);
      expect(rest).toEqual(model(given));
      reasons.add(rest.reason);
    }),
    runs(5000),
  );
  expect(reasons.size).toBe(9);
});

test('filter gives each item the verdict that the model does', () =>
  fc.assert(
    fc.asyncProperty(cases, fc.array(demands, { maxLength: 4 }), async (given, items) => {
      const { guard, who } = realOf(given);
      const result = await guard.filter(who, items, (demand: any) => demand);
      const expected = items.map((demand) => model({ ...given, demand }));
      expect(result.verdicts).toMatchObject(expected);
      const reasons = expected
        .map(({ reason }) => reason)
        .filter((reason) => reason !== 'wrong_organization');
      const decisive =
        ['unavailable', 'granted', 'step_up', 'denied'].find((one) => reasons.includes(one)) ?? reasons[0];
      const reason =
        who === null
          ? 'unauthenticated'
          : decisive === 'granted' || decisive === 'denied'
            ? undefined
            : decisive;
      expect([result.refusal?.reason, result.items]).toEqual([
        reason,
        items.filter((_, index) => !reason && expected[index]!.granted),
      ]);
    }),
    runs(1000),
  ));

test.each<[string, (given: Case & { caller: object }) => Partial<Case>]>([
  [
    'removing a scope',
    ({ caller }) => ({ caller: { ...caller, scopes: (caller.scopes ?? [...PERMISSIONS, 'all']).slice(1) } }),
  ],
  ['lowering the level', ({ caller }) => ({ caller: { ...caller, rank: Math.max(1, caller.rank - 1) } })],
  ['an older step-up', ({ caller }) => ({ caller: { ...caller, secondsAgo: caller.secondsAgo + 60 } })],
  ['an outage', ({ policy }) => ({ policy: { ...policy, fault: 'throws' } })],
])('%s never turns a refusal into a grant, and sometimes does the opposite', async (_, weaken) => {
  let lost = 0;
  await fc.assert(
    fc.asyncProperty(cases, callers, async (rest, caller) => {
      const given = { ...rest, caller };
      const [before, after] = [await verdictOn(given), await verdictOn({ ...given, ...weaken(given) })];
      expect(after.granted && !before.granted).toBe(false);
      if (before.granted && !after.granted) lost++;
    }),
    runs(3000),
  );
  if (isFullEffort) expect(lost).toBeGreaterThan(0);
});
