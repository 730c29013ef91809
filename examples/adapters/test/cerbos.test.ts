import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { authorizationEngineChecks, type Policy, type PolicyScope } from 'iam-contracts/conformance';
import { expect, onTestFinished, test } from 'vitest';
import { authZenEngine } from '../src/authzen-engine.js';
import { cerbosDialect } from '../src/cerbos-dialect.js';
import { cerbosProgram, rule, startCerbos, stepUpRule } from './support/cerbos.js';
import { AWKWARD, conforms, timeoutMs } from './support/conforms.js';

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
  'AuthorizationEngine',
  'Cerbos',
  authorizationEngineChecks({
    create: ({ policy }) => start(rulesOf(policy)),
    offers: ['roles', 'relations', 'denies', 'stepUp'],
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  }),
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
    outcome: 'deny',
    explanation: [expect.stringContaining('TimeoutError')],
  });
});
