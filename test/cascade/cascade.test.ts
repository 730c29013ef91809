import {
  Decision,
  FeatureContext,
  SubjectRef,
  type DecisionQuery,
  type FeatureContextOptions,
} from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig, resolveFeature } from 'iam-contracts/cascade';
import { describe, expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';
import { vectors } from '../support/vectors.js';

const ada = new SubjectRef('user', 7);
const context = (options: Partial<FeatureContextOptions> = {}) =>
  new FeatureContext({
    feature: 'pim',
    organizationId: 'acme',
    applicationKey: 'shop',
    roleKey: 'shop:clerk',
    subject: ada,
    ...options,
  });
const configOf = (pim: unknown) => parseGovernanceConfig({ features: { pim } });
const resolve = (pim: unknown, options = {}) => resolveFeature(configOf(pim), context(options));

test.each(vectors('cascade'))('config %# resolves as in the PHP', async ({ config, cases }) => {
  const scope = createFeatureGate({
    config: parseGovernanceConfig(config),
    engine: { check: async () => Decision.deny() },
  });
  for (const { feature, application, role, subject, enabled, mode } of cases) {
    const asked = new FeatureContext({
      feature,
      applicationKey: application,
      roleKey: role,
      subject: subject && SubjectRef.parse(subject),
    });
    expect([await scope.isEnabled(asked), await scope.mode(asked)]).toEqual([enabled, mode]);
  }
});

test('each level beats the broader ones, and within one the organization beats the platform', () => {
  const steps = (['user', 'role', 'app', 'layer'] as const).flatMap(
    (level) =>
      [
        [level, 'acme'],
        [level, 'platform'],
      ] as const,
  );
  const places = { user: ['users', 'user:7'], role: ['roles', 'shop:clerk'], app: ['apps', 'shop'] } as const;
  for (const [first, [level, owner]] of steps.entries()) {
    const layers: any = { acme: {}, platform: {} };
    for (const [index, [each, whose]] of steps.slice(first).entries()) {
      const [enabled, mode] = [index === 0, `${each} of ${whose}`];
      Object.assign(
        layers[whose],
        each === 'layer'
          ? { default: enabled, mode }
          : { [places[each][0]]: { [places[each][1]]: { enabled, mode } } },
      );
    }
    const pim = { ...layers.platform, organizations: { acme: layers.acme } };
    expect(resolve(pim)).toEqual({
      enabled: true,
      enabledLevel: level,
      mode: `${level} of ${owner}`,
      modeLevel: level,
    });
    expect(resolve(pim, { organizationId: 'other' }).enabled).toBe(owner === 'platform');
  }
});

test('enabled and mode resolve apart, and with nothing set the feature is off', () => {
  const pim = {
    default: 'off',
    apps: { shop: { mode: 'Audit' } },
    users: { 'user:7': { enabled: 'on', mode: 'Inherit' } },
  };
  expect(resolve(pim)).toEqual({ enabled: true, enabledLevel: 'user', mode: 'Audit', modeLevel: 'app' });
  expect(resolve(pim, { applicationKey: null }).mode).toBe('off');
  expect(resolve(pim, { subject: new SubjectRef('group', 7) }).enabled).toBe(false);
  for (const empty of [
    null,
    [],
    { apps: null },
    { apps: { shop: null } },
    { default: '', mode: null, organizations: { acme: null } },
  ]) {
    expect(resolve(empty)).toEqual({
      enabled: false,
      enabledLevel: 'layer',
      mode: 'off',
      modeLevel: 'layer',
    });
  }
});

test.each([
  [{ default: 'on', mode: 'enforce' }, { default: 'on' }, 'enforce'],
  [{ default: 'on', mode: 'enforce' }, { default: 'detect' }, 'detect'],
  [{ default: 'off' }, { default: true }, 'on'],
  [{ default: 'DETECT' }, {}, 'detect'],
  [{ mode: 'Enforce' }, {}, 'enforce'],
])('the platform’s %j and an organization’s %j give the mode %s', (platform, acme, mode) => {
  expect(resolve({ ...platform, organizations: { acme } }).mode).toBe(mode);
});

test.each([false, 'OFF'])('an app’s enabled: %j switches a feature off', (enabled) => {
  expect(resolve({ default: 'on', apps: { shop: { enabled } } }).enabled).toBe(false);
});

test('constructor, __proto__ and null are ordinary names', () => {
  const pim = JSON.parse(
    '{"apps":{"__proto__":{"enabled":"on"},"null":{"enabled":"on"}},"organizations":{}}',
  );
  const enabled = (applicationKey: string | null) =>
    resolve(pim, { applicationKey, organizationId: 'constructor' }).enabled;
  expect(['__proto__', 'constructor', null].map(enabled)).toEqual([true, false, false]);
});

test('a config is frozen, survives JSON, and ignores other sections', () => {
  const config = parseGovernanceConfig({
    audit: new Date(),
    features: { sod: { default: true, mode: 'DETECT', apps: [] } },
  });
  expect([JSON.stringify(config), isDeeplyFrozen(config)]).toEqual([
    '{"features":{"sod":{"default":"on","mode":"detect","apps":{}}}}',
    true,
  ]);
  expect(parseGovernanceConfig(JSON.stringify(config))).toEqual(config);
  expect(parseGovernanceConfig(config)).toBe(config);
  expect(parseGovernanceConfig([]).features).toEqual({});
});

test('a mistyped features is not taken for another section', () => {
  expect(refusal(() => parseGovernanceConfig({ audit: 1, feature: {} })).message).toBe(
    'feature: expected the key features, got "feature"',
  );
  expect(
    [{ audit: 1 }, { feature: 1, features: {} }].map((config) => parseGovernanceConfig(config).features),
  ).toEqual([{}, {}]);
});

test('a config that skipped the parser is checked before it is used', () => {
  const raw = (enabled: unknown): any => ({ ...configOf({}), features: { pim: { default: enabled } } });
  expect(resolveFeature(raw(false), context()).enabled).toBe(false);
  expect(refusedPaths(() => resolveFeature(raw('of'), context()))).toEqual(['features.pim.default']);
  expect(refusedPaths(() => resolveFeature(configOf({}), { ...context() } as any))).toEqual(['context']);
});

test.each([
  [
    { pim: { apps: { shop: { enabled: 'of' } } } },
    'pim.apps.shop.enabled: expected one of on, off, detect, enforce, inherit, got "of"; did you mean "off"?',
  ],
  [{ pim: { default: 1 } }, 'pim.default: expected one of on, off, detect, enforce, inherit, got 1'],
  [{ pim: { default: ['on'] } }, 'pim.default: expected one of on, off, detect, enforce, inherit, got array'],
  [{ pim: { default: 'disinherit' } }, 'pim.default: expected one of on'],
  [{ pim: { mode: true } }, 'pim.mode: expected a string, got boolean'],
  [{ pim: { mode: [] } }, 'pim.mode: expected a string, got array'],
  [
    { sod: { organizations: { a: { mode: 'on' } } } },
    'sod.organizations.a.mode: expected one of off, detect, enforce, got "on"',
  ],
  [{ pam: {} }, /^features\.pam: expected one of the keys access_review, .*got "pam"; did you mean "pim"\?$/],
  [{ pim: { permision: 'a:b' } }, /did you mean "permission"\?$/],
  [{ pim: { permission: '' } }, 'pim.permission: expected a string of 1 to 255'],
  [{ pim: { permission: false } }, 'pim.permission: expected a string of 1 to 255'],
  [
    { pim: { organizations: { a: { permission: 'a:b' } } } },
    'pim.organizations.a.permission: expected one of the keys',
  ],
  [{ pim: { users: { 7: {} } } }, 'pim.users.7: expected type:id, got "7"'],
  [{ pim: { roles: { '': {} } } }, 'pim.roles."": expected a string of 1 to 255'],
  [{ pim: { apps: { shop: 'off' } } }, 'pim.apps.shop: expected a plain object, got string'],
  [{ pim: { apps: ['shop'] } }, 'pim.apps: expected a plain object, got array'],
  ['pim', 'features: expected a plain object, got string'],
])('%j is refused when it is read', (features, message) => {
  expect(refusal(() => parseGovernanceConfig({ features })).message).toMatch(message);
});

describe('the permission gate', () => {
  const actor = new SubjectRef('user', 8);
  function gate(permission: string | null, answer: () => any, onError?: any) {
    const queries: DecisionQuery[] = [];
    const check = (query: DecisionQuery) => (queries.push(query), answer());
    const config = configOf({ permission });
    return { queries, scope: createFeatureGate({ config, engine: { check }, onError }) };
  }

  test('with no permission, every actor is permitted and nothing is asked', async () => {
    const { scope, queries } = gate(null, () => Decision.deny());
    expect([await scope.isPermitted(context(), actor), queries]).toEqual([true, []]);
    await expect(scope.isPermitted(context(), null as any)).rejects.toThrow('actor: expected a SubjectRef');
    await expect(scope.isPermitted({} as any, actor)).rejects.toThrow('context: expected a FeatureContext');
  });

  test.each([
    ['iam:pim.use', 'shop', 'shop'],
    ['iam:pim:use', null, 'iam'],
    ['pim.use', null, null],
    [':use', null, null],
  ])('%s in the application %s is asked once, in %s', async (permission, applicationKey, application) => {
    const { scope, queries } = gate(permission, async () => Decision.allow());
    expect(await scope.isPermitted(context({ applicationKey, currentAal: 'aal2' }), actor)).toBe(true);
    expect(queries).toMatchObject([
      { subject: actor, permission, organizationId: 'acme', applicationKey: application, currentAal: 'aal2' },
    ]);
  });

  const down = new Error('down');
  const undecided = Decision.unavailable({ explanation: ['timed out'] });

  test.each<[string, () => unknown, unknown[]]>([
    ['a deny', async () => Decision.deny(), []],
    ['a pending step-up', async () => Decision.stepUp(), []],
    [
      'an unavailable decision',
      async () => undecided,
      [{ message: 'the engine did not decide: timed out', cause: undecided }],
    ],
    [
      'a look-alike',
      async () => ({ granted: true }),
      [{ message: 'engine.check: expected a Decision, got object' }],
    ],
    ['a rejection', () => Promise.reject(down), [down]],
    ['a throw', () => expect.fail('down'), [{ message: 'down' }]],
  ])(
    '%s is not permitted, and onError hears of it only if the engine did not decide',
    async (_, answer, heard) => {
      const errors: unknown[] = [];
      const listeners = [
        undefined,
        (error: unknown) => errors.push(error),
        () => expect.fail(),
        () => Promise.reject(down),
      ];
      for (const onError of listeners)
        expect(await gate('iam:pim.use', answer, onError).scope.isPermitted(context(), actor)).toBe(false);
      expect(errors).toMatchObject(heard);
    },
  );

  test('an onError that is no function is refused at once', () => {
    expect(refusal(() => gate(null, () => null, console)).message).toMatch(/^onError: expected a function/);
  });

  test('a scope needs a config and an engine', () => {
    const options: any = { config: configOf({}), engine: { check: () => null } };
    for (const key of ['config', 'engine', 'other']) {
      expect(refusedPaths(() => createFeatureGate({ ...options, [key]: undefined }))).toEqual([key]);
    }
  });
});

test.each([{ sod: { default: 'enforce' } }, { features: null, PIM: {} }])(
  'a feature outside features throws: %j',
  (config) => {
    expect(() => parseGovernanceConfig(config)).toThrow('with every feature inside it');
    expect(parseGovernanceConfig({ ...config, features: {} }).features).toEqual({});
  },
);

test('keys and modes are trimmed at lookup, and the config’s JSON is unchanged', () => {
  const pim = {
    default: 'on',
    mode: 'detect',
    roles: { 'cafe\u0301\u00a0': { enabled: 'off' } },
    apps: { 'sh\u200bop': { mode: ' Enforce\n' } },
  };
  expect(resolve(pim, { roleKey: 'caf\u00e9' })).toEqual({
    enabled: false,
    enabledLevel: 'role',
    mode: 'enforce',
    modeLevel: 'app',
  });
  expect(JSON.stringify(parseGovernanceConfig({ features: { pim } }))).toBe(
    JSON.stringify({ features: { pim } }),
  );
});
