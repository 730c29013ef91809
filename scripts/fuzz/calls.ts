/** The calls whose arguments come from a request or a token, with valid inputs for them. */
import assert from 'node:assert';
import {
  Decision,
  DelegationChain,
  FeatureContext,
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
} from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig } from 'iam-contracts/cascade';
import { accessTokens, createAuthenticator, createGuard, principalFromClaims } from 'iam-contracts/guard';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';

export type Target = readonly [name: string, parse: (input: never) => unknown, samples: readonly unknown[]];

const subject = new SubjectRef('user', 7);
const stepUp = (): Promise<Decision> => Promise.resolve(Decision.stepUp());
const engine = { check: stepUp, checkDelegated: stepUp };
const guard = createGuard({ engine });
const gate = createFeatureGate({
  config: parseGovernanceConfig({ features: { pim: { roles: { a: { enabled: 'on' } } } } }),
  engine,
});

const FIELDS = {
  organizationId: 'acme',
  aal: 'aal1',
  acrValues: { aal2: ['mfa'], aal3: ['key'] },
  scopes: ['shop:view'],
};
const REQUIREMENT = {
  permission: 'shop:view',
  resource: 'order:1',
  organizationId: 'acme',
  context: { a: [1] },
  properties: { resource: { b: true } },
  minAal: 'aal2',
  maxStepUpAge: 60,
};

/** Also fails if the verdict's header is one that HTTP does not allow. */
async function check(fields: object, requirement: unknown): Promise<unknown> {
  const delegation = new DelegationChain({ actors: [new SubjectRef('agent', 'a')] });
  const verdict = await guard.check(
    { subject, aalSince: () => 'aal1', delegation, ...fields } as never,
    requirement as never,
  );
  assert.match(verdict.headers['www-authenticate'] ?? '', /^[ -~]*$/);
  return verdict;
}

/** Answers a new challenge. Since no answer is right and no store fails, it also fails on those two results. */
async function complete(answer: object): Promise<unknown> {
  const sessions = new MemorySessionRegistry();
  const factor = { verify: (): Promise<boolean> => Promise.resolve(false) };
  const flow = createStepUpFlow({ sessions, challenges: new MemoryChallengeStore(), factor, method: 'totp' });
  const session = await sessions.start(subject, new SessionMeta());
  const { id } = await flow.require(subject, new StepUpPurpose({ action: 'a' }), session);
  const result = await flow.complete({ session, challengeId: id, ...answer } as never);
  assert(!result.success && result.reason !== 'unavailable');
  return result;
}

/** Also fails if a header, which a client chooses, makes any member reject or report an outage. */
async function send(headers: unknown): Promise<unknown> {
  const auth = createAuthenticator({
    guard,
    sessions: new MemorySessionRegistry(),
    origins: ['https://a.example'],
    verifyToken: () => Promise.resolve(null),
  });
  const texts = Object.entries(Object(headers) as object).filter(([, value]) => typeof value === 'string');
  const request = { method: 'POST', headers: Object.fromEntries(texts) as Record<string, string> };
  const calls = [
    auth.authenticate(request),
    auth.logIn(request, subject, new SessionMeta()),
    auth.switchTenant(request, 'acme'),
    auth.logOut(request),
  ];
  const results = await Promise.all(calls).catch((error: unknown) => assert.fail(String(error)));
  assert(results.every(({ refusal }) => refusal?.status !== 503));
  return results;
}

const ownToken = (claims: never): Promise<unknown> =>
  accessTokens({
    signer: {
      issue: () => Promise.resolve(''),
      parse: () => Promise.resolve(Object(claims) as never),
      jwks: () => Promise.resolve([]),
    },
  }).verify('token');

export const CALLS: Target[] = [
  [
    'a request’s headers',
    send,
    [
      {
        cookie: `a=b; __Host-session=hdl_${'0'.repeat(32)}; __Host-session=%41`,
        origin: 'https://a.example',
      },
      {
        authorization: 'Bearer a.b.c',
        'sec-fetch-site': 'same-origin',
        upgrade: 'websocket',
        cookie: '__Host-session=a',
      },
    ],
  ],
  [
    'the claims of our own token',
    ownToken,
    [
      {
        sub: '7',
        sub_type: 'user',
        org_id: 'a',
        scope: 'a b',
        acr: 'aal2',
        iat: 2,
        auth_time: 1,
        act: { sub: 'bot:a' },
        pds_dgr: 'g',
      },
    ],
  ],
  [
    'principalFromClaims',
    (claims) =>
      principalFromClaims(claims, {
        subjectOf: ({ sub }) => new SubjectRef('user', sub as string),
        organizationOf: ({ org }) => org as string,
        acrValues: { aal2: ['mfa'] },
      }),
    [
      {
        iss: 'a',
        sub: '7',
        org: 'acme',
        scope: 'a b',
        acr: 'mfa',
        iat: 2,
        auth_time: 1,
        token_use: 'access',
      },
      {
        iss: 'a',
        sub: '7',
        org: null,
        scp: ['a'],
        pds_dgr: 'g',
        act: { sub: 'agent:a', iss: 'a', act: { sub: 'agent:b' } },
      },
    ],
  ],
  ['a principal', (fields) => check(fields, REQUIREMENT), [FIELDS]],
  ['a requirement', (requirement) => check(FIELDS, requirement), [REQUIREMENT]],
  [
    'a list’s requirements',
    (items) => guard.filter(null, items, (item) => item as never),
    [[REQUIREMENT, { permission: 'a' }]],
  ],
  [
    'a step-up’s answer',
    complete,
    [{ payload: { code: '123456' } }, { challengeId: `chl_${'0'.repeat(32)}`, payload: {} }],
  ],
  [
    'a gate’s roles',
    (roleKeys) =>
      gate.evaluate({ context: new FeatureContext({ feature: 'pim', subject }), actor: subject, roleKeys }),
    [['a', 'b']],
  ],
];
