import fc from 'fast-check';
import { Decision, FeatureContext, FeatureKey, SubjectRef } from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig, resolveFeature } from 'iam-contracts/cascade';
import { expect, test, vi } from 'vitest';
import { vectors } from '../support/vectors.js';

const actor = new SubjectRef('user', 7);
const nobody = new SubjectRef('user', 'nobody');
const ROLES = ['a', 'b', 'c', 'd'];

const some = <T extends object>(fields: { [Key in keyof T]: fc.Arbitrary<T[Key]> }) =>
  fc.record(fields, { requiredKeys: [] });
const switches = fc.constantFrom<unknown>('on', 'off', 'inherit', true, false);
const modes = fc.constantFrom('off', 'detect', 'enforce', '');
const overrides = (...keys: string[]) =>
  some(Object.fromEntries(keys.map((key) => [key, some({ enabled: switches, mode: modes })])));
const layer = {
  default: switches,
  mode: modes,
  apps: overrides('shop'),
  roles: overrides(...ROLES),
  users: overrides('user:7'),
};
const answers = [
  Decision.allow(),
  Decision.deny(),
  Decision.stepUp(),
  Decision.unavailable(),
  new Error('down'),
];

const worlds = fc
  .record({
    settings: some({
      ...layer,
      permission: fc.constant('iam:use'),
      organizations: some({ acme: some(layer) }),
    }),
    where: fc.record({
      feature: fc.constantFrom(...Object.values(FeatureKey)),
      organizationId: fc.constantFrom(null, 'acme'),
      applicationKey: fc.constantFrom(null, 'shop'),
      roleKey: fc.constantFrom(null, ...ROLES),
      subject: fc.constantFrom(nobody, nobody, actor),
    }),
    answer: fc.constantFrom(...answers),
  })
  .map(({ settings, where, answer }) => ({
    where,
    options: {
      config: parseGovernanceConfig({ features: { [where.feature]: settings } }),
      engine: { check: () => (answer instanceof Error ? Promise.reject(answer) : Promise.resolve(answer)) },
    },
  }));

async function expectAgreement(options: Parameters<typeof createFeatureGate>[0], context: FeatureContext) {
  const scope = createFeatureGate(options);
  const result = await scope.evaluate({ context, actor, roleKeys: [] });
  const enabled = await scope.isEnabled(context);
  expect(result).toMatchObject({
    ...resolveFeature(options.config, context),
    enabled,
    mode: await scope.mode(context),
    granted: enabled && (await scope.isPermitted(context, actor)),
  });
  return result;
}

test('with no roles, the gate agrees with a scope on random configs', async () => {
  await fc.assert(
    fc.asyncProperty(worlds, async ({ options, where }) => {
      await expectAgreement(options, new FeatureContext(where));
    }),
    { numRuns: 1000 },
  );
});

test.each(vectors('cascade'))(
  'with no roles, the gate agrees with a scope and with Laravel IAM on config %#',
  async ({ config, cases }) => {
    for (const answer of [Decision.allow(), Decision.deny()])
      for (const { feature, application, role, subject, enabled, mode } of cases) {
        const options = { config: parseGovernanceConfig(config), engine: { check: async () => answer } };
        const context = new FeatureContext({
          feature,
          applicationKey: application,
          roleKey: role,
          subject: subject ? SubjectRef.parse(subject) : nobody,
        });
        expect(await expectAgreement(options, context)).toMatchObject({ enabled, mode });
      }
  },
);

const twoOrders = fc
  .array(fc.constantFrom(...ROLES, 'unknown'), { minLength: 2, maxLength: 6 })
  .chain((roles) => fc.tuple(fc.constant(roles), fc.shuffledSubarray(roles, { minLength: roles.length })));

test('the order of the roles never matters, nor which of them is in the context', async () => {
  await fc.assert(
    fc.asyncProperty(worlds, twoOrders, async ({ options, where }, [roles, [first, ...rest]]) => {
      const evaluate = (roleKey: string | null, roleKeys: string[]) =>
        createFeatureGate(options).evaluate({
          context: new FeatureContext({ ...where, roleKey }),
          actor,
          roleKeys,
        });
      const expected = await evaluate(null, roles);
      expect([await evaluate(null, [first!, ...rest]), await evaluate(first!, rest)]).toEqual([
        expected,
        expected,
      ]);
    }),
    { numRuns: 1000 },
  );
});

test('the result for several roles is the safest of their own, among those that have a setting', async () => {
  let conflicts = 0;
  await fc.assert(
    fc.asyncProperty(worlds, twoOrders, async ({ options, where }, [roleKeys]) => {
      const each = roleKeys.map((roleKey) =>
        resolveFeature(options.config, new FeatureContext({ ...where, roleKey })),
      );
      const votes = each.filter(({ enabledLevel }) => enabledLevel === 'role').map(({ enabled }) => enabled);
      const named = each.filter(({ modeLevel }) => modeLevel === 'role').map(({ mode }) => mode);
      const safer = !['pim', 'access_request'].includes(where.feature);
      if (new Set(votes).size > 1) conflicts++;
      const context = new FeatureContext({ ...where, roleKey: null });
      expect(await createFeatureGate(options).evaluate({ context, actor, roleKeys })).toMatchObject({
        enabled: votes.includes(safer) ? safer : (votes[0] ?? each[0]!.enabled),
        mode: ['enforce', 'detect', 'off'].find((mode) => named.includes(mode)) ?? each[0]!.mode,
      });
    }),
    { numRuns: 1000 },
  );
  expect(conflicts).toBeGreaterThan(10);
});

const config = parseGovernanceConfig({ features: { pim: { default: 'on', permission: 'iam:pim.use' } } });
const context = new FeatureContext({ feature: 'pim', subject: nobody });

test.each<[unknown[], object]>([
  [['roleKeys'], {}],
  [['roleKeys'], { roleKeys: null }],
  [['context', 'subject'], { context: new FeatureContext({ feature: 'pim' }), roleKeys: [] }],
  [['roleKeys'], { roleKeys: 'shop:admin' }],
  [['roleKeys'], { roleKeys: new Set(['shop:admin']) }],
  [['roleKeys', 1], { roleKeys: ['shop:admin', { key: 'shop:contractor' }] }],
  [['roles'], { roles: ['shop:contractor'] }],
  [['context'], { context: { feature: 'pim' } }],
  [['actor'], { actor: 'user:7', context: new FeatureContext({ feature: 'sod' }) }],
])('a request is rejected at %j, and no role is dropped', async (path, changes) => {
  const gate = createFeatureGate({ config, engine: { check: async () => Decision.allow() } });
  await expect(gate.evaluate({ context, actor, ...changes } as any)).rejects.toMatchObject({
    code: 'invalid_value',
    issues: [{ path }],
  });
});

test.each([
  ['rejects', () => Promise.reject(new Error('the password hunter2 is wrong'))],
  ['returns a look-alike', async () => ({ granted: true }) as any],
])('an engine that %s is unavailable, and only onError sees why', async (_, check) => {
  const onError = vi.fn();
  const result = await createFeatureGate({ config, engine: { check }, onError }).evaluate({
    context,
    actor,
    roleKeys: [],
  });
  expect([
    result.granted,
    result.decision?.unavailable,
    Object.isFrozen(result),
    onError.mock.calls.length,
  ]).toEqual([false, true, true, 1]);
  expect(JSON.stringify(result)).not.toContain('hunter2');
});

test('of two roles’ modes, enforce wins, then detect, then others in code-point order, and off comes last', async () => {
  const order = ['enforce', 'detect', 'a', 'ab', 'ac', 'p', '\uFB00', '\u{1F600}', 'off'];
  const roles = Object.fromEntries(order.map((mode, index) => [`r${index}`, { mode }]));
  const gate = createFeatureGate({
    config: parseGovernanceConfig({ features: { pim: { roles } } }),
    engine: { check: async () => Decision.deny() },
  });
  for (const one of order.keys())
    for (const other of order.keys()) {
      const { mode } = await gate.evaluate({
        context: new FeatureContext({ feature: 'pim', subject: nobody }),
        actor,
        roleKeys: [`r${one}`, `r${other}`],
      });
      expect(mode).toBe(order[Math.min(one, other)]);
    }
});
