import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { batchAuthorizationEngineChecks, type Policy, type PolicyScope } from 'iam-contracts/conformance';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import { cerbosProgram, rule, startCerbos, stepUpRule } from 'iam-contracts-test-support/cerbos';
import { AWKWARD, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, onTestFinished, test } from 'vitest';
import { delegatedChecks } from './support/delegation.js';

cerbosProgram();

/** The condition under which a row of a policy applies. */
function applies({
  subject,
  organizationId,
  applicationKey,
  resource,
  relation,
}: PolicyScope & { relation?: string }) {
  const fields = {
    'P.id': subject,
    'R.attr.iam.organization': organizationId,
    'R.attr.iam.application': applicationKey,
    'R.attr.iam.relation': relation,
    'R.kind + ":" + R.id': resource,
  };
  return Object.entries(fields)
    .filter(([, value]) => value)
    .map(([field, value]) => `${field} == ${JSON.stringify(value)}`)
    .join(' && ');
}

function rulesOf({ grants, denies, roles, roleGrants, relations, requiredAal }: Policy) {
  const allows = [
    ...grants,
    ...roleGrants.flatMap((row) => roles[row.role]!.map((permission) => ({ ...row, permission }))),
    ...relations.map((row) => ({ ...row, permission: '*' })),
  ];
  const anyOf = (rows: Policy['grants'], action: string) =>
    ['false', ...rows.filter(({ permission }) => [action, '*'].includes(permission)).map(applies)].join(
      ' || ',
    );
  return [
    ...allows.map((row) => rule(row.permission, 'ALLOW', applies(row))),
    ...denies.map((row) => rule(row.permission, 'DENY', applies(row))),
    ...Object.entries(requiredAal).map(([action, aal]) =>
      stepUpRule(action, aal, `(${anyOf(allows, action)}) && !(${anyOf(denies, action)})`),
    ),
  ];
}

async function start(rules: object[]) {
  const server = await startCerbos(rules);
  return { ...server, ...authZenEngine({ url: server.url, dialect: cerbosDialect() }) };
}

conforms(
  'BatchAuthorizationEngine',
  'Cerbos',
  batchAuthorizationEngineChecks({
    create: ({ policy }) => start(rulesOf(policy)),
    offers: ['roles', 'relations', 'denies', 'stepUp'],
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  }),
);
conforms(
  'DelegatedAuthorizationEngine',
  'Cerbos',
  delegatedChecks((policy) => start(rulesOf(policy)), ['roles', 'relations', 'denies', 'stepUp']),
);

test('awkward ids stay text, conditions see the context, and a frozen Cerbos is a deny', async () => {
  const engine = await start([
    ...AWKWARD.map((text) =>
      rule('view', 'ALLOW', applies({ subject: `user:${text}`, resource: `order:${text}` })),
    ),
    rule('view', 'DENY', 'R.attr.context.amount > 500'),
  ]);
  onTestFinished(engine.stop);
  const ask = (id: string, order: string, context: any = { amount: 5 }) =>
    engine.check(
      new DecisionQuery({
        subject: new SubjectRef('user', id),
        permission: 'view',
        resource: `order:${order}`,
        context,
      }),
    );
  for (const text of AWKWARD)
    for (const other of AWKWARD) expect((await ask(text, other)).granted).toBe(text === other);
  for (const context of [{ amount: 501 }, {}]) expect((await ask('*', '*', context)).outcome).toBe('deny');
  await engine.freeze();
  expect(await ask('*', '*')).toMatchObject({
    unavailable: true,
    explanation: [expect.stringContaining('TimeoutError')],
  });
});

test('in a batch, each query keeps its own context, roles and step-up', async () => {
  const { url, stop } = await startCerbos([
    rule('view', 'ALLOW', '"clerk" in P.roles && R.attr.context.amount <= 500'),
    stepUpRule('view', 'aal2', 'R.id == "2"'),
  ]);
  onTestFinished(stop);
  const dialect = cerbosDialect(async ({ resource }) => (resource.id === '4' ? [] : ['clerk']));
  const queries = [
    [1, 5],
    [2, 5],
    [3, 501],
    [3, 5],
    [4, 5],
  ].map(
    ([id, amount]) =>
      new DecisionQuery({
        subject: new SubjectRef('user', 7),
        permission: 'view',
        resource: `order:${id}`,
        context: { amount: amount! },
      }),
  );
  const decisions = await authZenEngine({ url, dialect }).checkAll(queries);
  expect(decisions.map(({ outcome }) => outcome)).toEqual(['allow', 'step_up', 'deny', 'allow', 'deny']);
});

test('a role’s deny holds for a user with only that role, and one written for all roles holds beside any', async () => {
  const { url, stop } = await startCerbos([
    rule('*', 'ALLOW', 'true'),
    rule('view', 'DENY', 'true', { roles: ['suspended'] }),
    rule('edit', 'DENY', '"suspended" in P.roles'),
  ]);
  onTestFinished(stop);
  async function outcomes(...roles: string[]) {
    const engine = authZenEngine({ url, dialect: cerbosDialect(async () => roles) });
    const queries = ['view', 'edit'].map(
      (permission) => new DecisionQuery({ subject: new SubjectRef('user', 7), permission }),
    );
    return (await engine.checkAll(queries)).map(({ outcome }) => outcome);
  }
  expect(await outcomes('suspended')).toEqual(['deny', 'deny']);
  expect(await outcomes('suspended', 'clerk')).toEqual(['allow', 'deny']);
  for (const roles of [[], ['clerk', 'clerk']]) expect(await outcomes(...roles)).toEqual(['allow', 'allow']);
});

test('roles that never come, and a policy version that Cerbos cannot vouch for, are unavailable', async () => {
  const { url, stop } = await startCerbos([rule('view', 'ALLOW', 'true')]);
  onTestFinished(stop);
  const query = new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view' });
  const hung = authZenEngine({ url, timeoutMs: 100, dialect: cerbosDialect(() => new Promise(() => null)) });
  const versioned = authZenEngine({ url, dialect: cerbosDialect() }).check(
    new DecisionQuery({ ...query, minPolicyVersion: 1 }),
  );
  expect([await versioned, await hung.check(query), ...(await hung.checkAll([query]))]).toMatchObject(
    Array(3).fill({ unavailable: true }),
  );
});

test('policies see a query’s properties, and none sets a role, a scope or one of our attributes', async () => {
  const engine = await start([
    rule('view', 'ALLOW', 'P.attr.desk == R.attr.desk'),
    rule('view', 'ALLOW', 'true', { roles: ['admin'] }),
    rule('view', 'DENY', 'has(R.attr.locked) || has(R.attr.action.hard)'),
  ]);
  onTestFinished(engine.stop);
  const cases: [string, { subject?: object; action?: object; resource?: object }][] = [
    ['allow', {}],
    ['deny', { subject: { desk: 2 } }],
    ['deny', { resource: { locked: true } }],
    ['deny', { action: { hard: true } }],
    ['reserved', { subject: { desk: 2, 'cerbos.roles': ['admin'] } }],
    ['reserved', { subject: { 'cerbos.scope': 'other' } }],
    ['allow', { subject: { context: 1 }, action: { soft: true } }],
    ['reserved', { resource: { 'cerbos.policyVersion': 'lax' } }],
    ['reserved', { resource: { context: {} } }],
    ['reserved', { resource: { action: {} } }],
  ];
  const queries = cases.map(
    ([, { subject, action, resource }]) =>
      new DecisionQuery({
        subject: new SubjectRef('user', 7),
        permission: 'view',
        resource: 'order:1',
        properties: {
          subject: { desk: 1, ...subject },
          action: { ...action },
          resource: { desk: 1, ...resource },
        },
      }),
  );
  for (const decisions of [await Promise.all(queries.map(engine.check)), await engine.checkAll(queries)])
    expect(decisions.map(({ outcome, explanation }) => explanation[0]?.split(' ').at(-1) ?? outcome)).toEqual(
      cases.map(([expected]) => expected),
    );
});

test('a step-up rule prompts a user whom a deny would stop anyway, unless its condition excludes them', async () => {
  const { url, stop } = await startCerbos([
    rule('*', 'ALLOW', 'true'),
    stepUpRule('view', 'aal2', 'true'),
    stepUpRule('edit', 'aal2', '!("suspended" in P.roles)'),
    ...['view', 'edit'].map((action) => rule(action, 'DENY', '"suspended" in P.roles')),
  ]);
  onTestFinished(stop);
  const outcome = async (role: string, permission: string) => {
    const engine = authZenEngine({ url, dialect: cerbosDialect(async () => [role]) });
    return (await engine.check(new DecisionQuery({ subject: new SubjectRef('user', 7), permission })))
      .outcome;
  };
  expect([
    await outcome('suspended', 'view'),
    await outcome('suspended', 'edit'),
    await outcome('clerk', 'edit'),
  ]).toEqual(['step_up', 'deny', 'step_up']);
});
