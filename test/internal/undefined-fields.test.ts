// A variable that is unexpectedly `undefined` must never allow more than the value that it should have had.
import fc from 'fast-check';
import {
  ContractError,
  DecisionQuery,
  Decision,
  DelegationChain,
  FeatureContext,
  SessionInfo,
  SessionMeta,
  SubjectRef,
} from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig } from 'iam-contracts/cascade';
import { DirectoryUser, parseDirectoryConfig, provisionDirectoryUser } from 'iam-contracts/directory';
import { createGuard, principalFromSession } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine, MemoryDirectoryStore } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import * as delegation from '../delegation/support.js';
import { NOW, principal } from '../guard/support.js';
import { refusedPaths } from '../support/refusal.js';
import { runs } from '../support/seed.js';

const ada = new SubjectRef('user', 7);
const one = fc.constantFrom;
const some = (fields: Record<string, fc.Arbitrary<unknown>>) => fc.record(fields, { requiredKeys: [] });
const isPlain = (value: any) => value?.constructor === Object;

/** Yields a copy for each field, at any depth, in which that field is `undefined`. */
function* weakened(object: any): Generator<object> {
  for (const [key, value] of Object.entries(object)) {
    yield { ...object, [key]: undefined };
    if (isPlain(value)) for (const part of weakened(value)) yield { ...object, [key]: part };
  }
}

/** It allows only what has no sign of danger, so each field of a query that goes missing could lift a refusal. */
const wary = {
  async check({
    resource,
    organizationId,
    applicationKey,
    context,
    properties,
    minPolicyVersion,
  }: DecisionQuery) {
    const signs = [String(resource), organizationId, applicationKey, context.risk, properties.resource.risk];
    return signs.some((sign) => JSON.stringify(sign ?? null).includes('bad')) || minPolicyVersion === 9
      ? Decision.deny()
      : Decision.allow();
  },
};
const guard = createGuard({ engine: wary, clock: { now: () => NOW } });
const ago = (seconds: number) => new Date(NOW - seconds * 1000);
const risk = some({ risk: one('bad', 'fine') });
const setting = some({ enabled: one('on', 'off', 'enforce'), mode: one('detect', 'enforce') });
const layer = {
  default: one('on', 'off', 'enforce'),
  roles: some({ r: setting }),
  users: some({ 'user:7': setting }),
};

const KINDS: [string, fc.Arbitrary<object>, (input: any) => Promise<boolean>][] = [
  [
    'a requirement',
    some({
      resource: one('order:1', 'order:bad'),
      organizationId: one('acme', 'bad', null),
      applicationKey: one('shop', 'bad'),
      relation: one('viewer'),
      context: risk,
      properties: some({ resource: risk }),
      explain: fc.boolean(),
      minPolicyVersion: one(1, 9),
      minAal: one('aal2', 'aal3'),
      maxStepUpAge: one(60, 600),
    }).map((fields) => ({ permission: 'shop:view', ...fields })),
    async (requirement) => {
      const who = principal({
        organizationId: 'acme',
        aal: 'aal2',
        aalSince: (time) => (time <= ago(120) ? 'aal2' : 'aal1'),
      });
      return (await guard.check(who, requirement)).granted;
    },
  ],
  [
    'a session’s meta',
    some({
      aal: one('aal1', 'aal2', 'aal3'),
      authenticatedAt: one(ago(100), ago(900)),
      organizationId: one('acme', 'globex'),
      ipHash: one('9e107d'),
      idleTimeout: one(30, 3000),
      absoluteTimeout: one(30, 3000),
    }),
    async (options) => {
      const times = { startedAt: ago(60), lastActiveAt: ago(60) };
      const info = new SessionInfo({ handle: 'h', subject: ada, meta: new SessionMeta(options), ...times });
      const requirement = { permission: 'shop:view', organizationId: 'acme', minAal: 'aal2' } as const;
      return info.expiresAt > ago(0) && (await guard.check(principalFromSession(info), requirement)).granted;
    },
  ],
  [
    'a consent',
    fc.record({
      organizationId: one('acme', 'globex', null),
      scopes: one([delegation.READ], []),
      status: one('active', 'active', 'suspended'),
      createdAt: one(new Date(0), new Date(0), new Date(delegation.NOW + 1000)),
      expiresAt: one(new Date(delegation.NOW), new Date(delegation.NOW + 5000)),
      revokedAt: one(null, null, new Date(0)),
      revokedBy: one(null, ada),
    }),
    async (options) => {
      const { ask, grants } = await delegation.start();
      await grants.create(delegation.grantOf({ id: 'dgr_2', ...options }));
      return (await ask({ organizationId: 'acme' }, delegation.chainOf('dgr_2'))).granted;
    },
  ],
  [
    'a governance config, or a feature’s context',
    fc.record({
      config: some({
        features: some({
          pim: some({ ...layer, permission: one('iam:pim'), organizations: some({ acme: some(layer) }) }),
          sod: some(layer),
        }),
      }),
      where: some({ organizationId: one('acme'), roleKey: one('r') }),
    }),
    async ({ config, where = null }) => {
      const gate = createFeatureGate({
        config: parseGovernanceConfig(config),
        engine: new MemoryAuthorizationEngine(),
      });
      const ask = (feature: 'pim' | 'sod') =>
        gate.evaluate({
          context: new FeatureContext(where && { feature, subject: ada, ...where }),
          actor: ada,
          roleKeys: [],
        });
      const [pim, sod] = [await ask('pim'), await ask('sod')];
      return pim.granted && !(sod.enabled && sod.mode === 'enforce');
    },
  ],
  [
    'a directory config',
    some({
      group_base_dn: one('OU=Groups', 'OU=Chess'),
      jit: some({
        require_verified_email: fc.boolean(),
        allowed_domains: one(['example.test'], ['other.test']),
        approval_required: fc.boolean(),
        group_mapping: fc.boolean(),
        protected_roles: one(['admin'], []),
      }),
    }).map((fields) => ({ organization_id: 'acme', group_map: { Admins: 'admin' }, ...fields })),
    async (config) => {
      const user = new DirectoryUser({
        username: 'ada',
        email: 'ada@example.test',
        emailVerified: true,
        groups: ['CN=Admins,OU=Chess'],
      });
      const outcome = await provisionDirectoryUser({
        user,
        config: parseDirectoryConfig(config),
        store: new MemoryDirectoryStore(),
      });
      return outcome.roles.includes('admin');
    },
  ],
];

test.each(KINDS)(
  'making a field of %s undefined never turns a refusal into a grant',
  async (_, inputs, grants) => {
    const isGranted = (input: object) =>
      grants(input).catch((error: unknown) =>
        error instanceof ContractError ? false : Promise.reject(error as Error),
      );
    const seen = new Set<boolean>();
    await fc.assert(
      fc.asyncProperty(inputs, async (generated) => {
        // The generator's objects have no prototype.
        const input = Object.fromEntries(
          Object.entries(generated).map(([key, value]) => [
            key,
            value instanceof SubjectRef ? value : structuredClone(value),
          ]),
        );
        const before = await isGranted(input);
        seen.add(before);
        if (!before)
          for (const weak of weakened(input)) expect([weak, await isGranted(weak)]).toEqual([weak, false]);
      }),
      runs(300),
    );
    expect(seen.size).toBe(2);
  },
);

test.each<[string, (options: any) => unknown]>([
  ...['resource', 'organizationId', 'applicationKey', 'context', 'properties', 'minPolicyVersion'].map(
    (key): [string, (options: any) => unknown] => [
      key,
      (options) => new DecisionQuery({ subject: ada, permission: 'p', ...options }),
    ],
  ),
  ['grantId', (options) => new DelegationChain({ actors: [ada], ...options })],
  ['groups', (options) => new DirectoryUser({ username: 'ada', ...options })],
  ['maxStepUpAge', (options) => createGuard({ engine: wary, ...options })],
  ['subject', (options) => new FeatureContext({ feature: 'pim', ...options })],
  ['denies', (options) => new MemoryAuthorizationEngine(options)],
])('an undefined %s throws, and a missing one does not', (key, make) => {
  expect(refusedPaths(() => make({ [key]: undefined }))).toEqual([key]);
  expect(make({})).toBeInstanceOf(Object);
});
