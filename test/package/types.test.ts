import { expect, test } from 'vitest';
import { compile } from '../support/compile.js';

const PRELUDE = `
  import { Decision, DecisionQuery, FeatureContext, ResourceRef, SubjectRef } from 'iam-contracts';
  import type { FactorVerifier, FeatureKey, FeatureScope } from 'iam-contracts';
  import { resolveFeature, parseGovernanceConfig } from 'iam-contracts/cascade';
  import { DirectoryOutcome } from 'iam-contracts/directory';
  import type { ChallengeFactor, SessionInfo, SessionRegistry, RotatingSessionStore } from 'iam-contracts';
  import { createAssuranceProvider } from 'iam-contracts/step-up';
  import type { Manifest, PermissionOf } from 'iam-contracts/manifest';
  import { principalFromClaims, type Guard } from 'iam-contracts/guard';
  import type { AuthorizationEngine, FeatureGate, Principal } from 'iam-contracts';
  import { createDelegatedEngine } from 'iam-contracts/delegation';
  declare const engine: AuthorizationEngine, gate: FeatureGate;
  declare const guard: Guard, principal: Principal;
  const loose = { app: { key: 'shop' }, permissions: [{ key: 'view' }] };
  const manifest = {
    schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name: 'Shop' }, roles: [],
    permissions: [{ key: 'view' }, { key: 'orders.refund', risk: 'high' }],
  } as const satisfies Manifest;
  declare const sessions: RotatingSessionStore, registry: SessionRegistry, info: SessionInfo;
  declare const outcome: DirectoryOutcome, unknown: unknown;
  declare const scope: FeatureScope, context: FeatureContext, user: SubjectRef, query: DecisionQuery;
`;

/** A misuse, the error that stops it, and the nearest program that is right. */
const MISUSES: Record<string, [bad: string, code: number, good: string]> = {
  'a plain object as a SubjectRef': [
    `const s: SubjectRef = { type: 'user', id: '1' };`,
    2739,
    `const s: SubjectRef = new SubjectRef('any', 1n);`,
  ],
  'a spread SubjectRef': [`const s: SubjectRef = { ...user };`, 2739, `const s: SubjectRef = user;`],
  'a ResourceRef as a SubjectRef': [
    `const s: SubjectRef = new ResourceRef('a', '1');`,
    2322,
    `const r: ResourceRef = new ResourceRef('a', '1');`,
  ],
  'assigning a field': [`user.id = '2';`, 2540, `user.id.length;`],
  'assigning into a context': [
    `query.context['a'] = 1;`,
    2542,
    `new DecisionQuery({ ...query, context: { ...query.context, a: [1] } });`,
  ],
  'a Date in a context': [
    `new DecisionQuery({ ...query, context: { at: new Date() } });`,
    2322,
    `new DecisionQuery({ ...query, context: { at: { n: null } } });`,
  ],
  'an un-awaited gate': [
    `if (scope.isEnabled(context)) user;`,
    2801,
    `if (await scope.isEnabled(context)) user;`,
  ],
  'an adapter that narrows a parameter': [
    `class V implements FactorVerifier { async verify(s: SubjectRef, p: { code: string }) { return true; } }`,
    2416,
    `class V implements FactorVerifier { async verify(s: SubjectRef, p: Record<string, unknown>) { return true; } }`,
  ],
  'a typo in a permission': [
    `const p: PermissionOf<typeof manifest> = 'shop:orders.refnud';`,
    2820,
    `const p: PermissionOf<typeof manifest>[] = ['shop:orders.refund', 'shop:view'];`,
  ],
  'a permission of a manifest that is not const': [
    `const p: PermissionOf<typeof loose> = 'shop:view';`,
    2322,
    `const none: never[] = [] as (PermissionOf<typeof loose> | PermissionOf<Manifest>)[];`,
  ],
  'reading allowed': [`Decision.deny().allowed;`, 2339, `Decision.deny().granted;`],
  'constructing a Decision': [`new Decision();`, 2673, `Decision.stepUp({ requiredAal: 'aal3' });`],
  'a config that skipped its parser': [
    `resolveFeature({ features: {} }, context);`,
    2345,
    `resolveFeature(parseGovernanceConfig({}), context);`,
  ],
  'a user id before ok()': [
    `outcome.userId.length;`,
    18047,
    `if (outcome.ok()) outcome.userId.length; else outcome.reason.length;`,
  ],
  'the reason of an admission': [
    `if (outcome.status === 'linked') outcome.reason.length;`,
    18047,
    `if (unknown instanceof DirectoryOutcome && unknown.status === 'pending') unknown.reason.length;`,
  ],
  'a session that may be dead': [
    `(await sessions.find('id')).subject;`,
    2531,
    `(await sessions.find('id'))?.subject;`,
  ],
  'a number of milliseconds as a time': [`info.aalSince(Date.now());`, 2345, `info.aalSince(new Date());`],
  'a handle without its owner': [
    `sessions.revokeByHandle(info.handle, 'logout');`,
    2554,
    `sessions.revokeByHandle(user, info.handle, 'logout');`,
  ],
  'a registry as a store': [
    `createAssuranceProvider({ sessions: registry });`,
    2741,
    `createAssuranceProvider({ sessions });`,
  ],
  'a challenge with no state': [
    `const begin: ChallengeFactor['begin'] = async () => ({ options: {} });`,
    2322,
    `interface Options { id?: string } declare const options: Options; const begin: ChallengeFactor['begin'] = async () => ({ options, state: 's' });`,
  ],
  'a resource without its tenant': [
    `guard.check(principal, { permission: 'p', resource: 'order:1' });`,
    2345,
    `guard.check(null, { permission: 'p', resource: 'order:1', organizationId: null }); guard.check(principal, { permission: 'p' });`,
  ],
  'a resource whose tenant may be undefined': [
    `declare const order: { org?: string }; guard.filter(principal, [order], ({ org }) => ({ permission: 'p', resource: 'order:1', organizationId: org }));`,
    2322,
    `declare const order: { org: string }; guard.filter(principal, [order], ({ org }) => ({ permission: 'p', resource: 'order:1', organizationId: org }));`,
  ],
  'a permission that the guard does not know': [
    `(guard as Guard<'view'>).check(principal, { permission: 'veiw' });`,
    2322,
    `const typed: Guard<'view'> = guard; typed.check(principal, { permission: 'view' });`,
  ],
  'sessions without their origins': [
    `import { createAuthenticator } from 'iam-contracts/guard'; createAuthenticator({ guard, sessions });`,
    2345,
    `import { createAuthenticator } from 'iam-contracts/guard'; createAuthenticator({ guard, sessions, origins: [] });`,
  ],
  'a principal before its refusal is tested': [
    `declare const result: import('iam-contracts/guard').Authentication; result.principal.subject;`,
    18047,
    `declare const result: import('iam-contracts/guard').Authentication; const { principal: caller, refusal } = result; if (!refusal) caller.subject;`,
  ],
  'a level in a requirement': [
    `guard.check(principal, { permission: 'p', currentAal: 'aal2' });`,
    2353,
    `guard.check(principal, { permission: 'p', minAal: 'aal2' });`,
  ],
  'a session as a principal': [
    `guard.check(info, { permission: 'p' });`,
    2345,
    `guard.check({ ...principal, scopes: [] }, { permission: 'p' });`,
  ],
  'granted on a filtered list': [
    `(await guard.filter(principal, [1], () => ({ permission: 'p' }))).granted;`,
    2339,
    `(await guard.filter(principal, [1], () => ({ permission: 'p' }))).items[0]?.toFixed();`,
  ],
  'a token whose tenant may be undefined': [
    `principalFromClaims({}, { subjectOf: () => user, organizationOf: () => new Map<string, string>().get('a') });`,
    2322,
    `principalFromClaims({}, { subjectOf: () => user, organizationOf: () => null });`,
  ],
  'a delegated engine that was given no grants': [
    `createDelegatedEngine({ engine, agents: null });`,
    2769,
    `createDelegatedEngine({ engine, agents: null, grants: null });`,
  ],
  'checkAll of a delegated engine whose own engine has none': [
    `createDelegatedEngine({ engine, agents: null, grants: null }).checkAll([]);`,
    2339,
    `createDelegatedEngine({ engine: { ...engine, checkAll: async () => [] }, agents: null, grants: null }).checkAll([]);`,
  ],
  'one role as roleKeys': [
    `gate.evaluate({ context, actor: user, roleKeys: 'shop:admin' });`,
    2322,
    `gate.evaluate({ context, actor: user, roleKeys: ['shop:admin'] });`,
  ],
  'a gate that is given no roles': [
    `gate.evaluate({ context, actor: user });`,
    2345,
    `gate.evaluate({ context, actor: user, roleKeys: [] });`,
  ],
  'an unknown feature': [`const f: FeatureKey = 'pam';`, 2322, `const f: FeatureKey = 'pim';`],
};

const cases = Object.entries(MISUSES);
const errors = compile(
  Object.fromEntries(
    cases.flatMap(([name, [bad, , good]]) => [
      [`bad ${name}`, PRELUDE + bad],
      [`good ${name}`, PRELUDE + good],
    ]),
  ),
  { erasableSyntaxOnly: true },
);

test.each(cases)('%s does not compile', (name, [, code]) => {
  expect(errors[`bad ${name}`]).toEqual([expect.stringContaining(`TS${code}:`)]);
  expect(errors[`good ${name}`]).toEqual([]);
});

test('a schema is a Standard Schema, with its input and its output', () => {
  const library = `${PRELUDE}
    import type { StandardSchemaV1 as Standard } from '@standard-schema/spec';
    const schema: Standard<{ readonly type: string; readonly id: string }, SubjectRef> = SubjectRef.schema;
    const output: Standard.InferOutput<typeof Decision.schema> = Decision.deny();
    const input: Standard.InferInput<typeof DecisionQuery.schema> = query.toJSON();`;
  expect(compile({ library })).toEqual({ library: [] });
});

test.each([
  `guard.check(principal, { permission: 'p', resource: VALUE, organizationId: null });`,
  `new DecisionQuery({ subject: user, permission: 'p', organizationId: VALUE });`,
])('with exactOptionalPropertyTypes, a value that may be undefined does not compile in %s', (code) => {
  const withValue = (type: string) => `${PRELUDE} declare const VALUE: ${type}; ${code}`;
  expect(
    compile(
      { bad: withValue('string | undefined'), good: withValue('string') },
      { exactOptionalPropertyTypes: true },
    ),
  ).toEqual({
    bad: [expect.stringContaining('undefined')],
    good: [],
  });
});
