import { SessionMeta, SessionRef, SubjectRef } from 'iam-contracts';
import { createAuthenticator, type CreateAuthenticatorOptions } from 'iam-contracts/guard';
import { ManualClock, MemorySessionRegistry } from 'iam-contracts/testing';
import { describe, expect, test, vi } from 'vitest';
import { ada, faultOf, principal, start as startGuard } from './support.js';

const [OURS, THEIRS] = ['https://shop.example', 'https://blog.shop.example'];
const down = new Error('down');
const service = principal({ subject: new SubjectRef('service_account', 'billing') });

async function start(
  more: Partial<CreateAuthenticatorOptions> = {},
  meta = new SessionMeta({ organizationId: 'acme' }),
) {
  const [clock, onError] = [new ManualClock(), vi.fn()];
  const store = new MemorySessionRegistry({ clock });
  const sessions = { ...store };
  const verifyToken = async (token: string) => (token === 'good' ? service : null);
  const auth = createAuthenticator({
    guard: startGuard().guard,
    sessions,
    origins: [OURS],
    verifyToken,
    onError,
    ...more,
  });
  const session = await store.start(ada, meta);
  const cookie = `__Host-session=${session.id}`;
  const request = (headers: object = {}, method = 'POST') => ({ method, headers: { cookie, ...headers } });
  async function live() {
    const all = [];
    for await (const info of store.describeForSubject(ada)) all.push(info);
    return all;
  }
  return { auth, clock, store, sessions, session, cookie, request, onError, live };
}

const reasonOf = async (call: Promise<{ refusal: { reason: string } | null }>) =>
  (await call).refusal?.reason ?? null;

describe('authenticate', () => {
  test('returns a cookie’s session from any kind of request, and counts as activity', async () => {
    const { auth, clock, session, cookie } = await start();
    const requests = [
      new Request(OURS, { headers: { cookie: `a=b;${cookie}; c=d` } }),
      { method: 'GET', headers: { Cookie: ['a=b', cookie, cookie], origin: undefined } },
    ];
    for (const request of requests) {
      clock.advance(1_000_000);
      expect(await auth.authenticate(request)).toMatchObject({
        principal: { subject: ada, organizationId: 'acme', scopes: null },
        session,
        info: { lastActiveAt: new Date(clock.now()) },
        refusal: null,
      });
    }
  });

  test.each<[string, (cookie: string) => string]>([
    ['another name', (cookie) => `x${cookie}`],
    ['a no-break space before its name', (cookie) => `a=b; \u00a0${cookie}`],
    ['a second value', (cookie) => `${cookie}; __Host-session=planted`],
    ['an empty second value', (cookie) => `${cookie}; __Host-session=`],
    ['a malformed escape', (cookie) => `${cookie}%`],
    ['too many others', (cookie) => `${cookie}; a=`.padEnd(32_769, 'b')],
  ])('ignores a cookie with %s', async (_, change) => {
    const { auth, request, cookie } = await start();
    expect(await auth.authenticate(request({ cookie: change(cookie) }))).toMatchObject({
      ...{ principal: null, session: null, info: null },
      refusal: {
        status: 401,
        reason: 'unauthenticated',
        headers: { 'www-authenticate': 'Bearer realm="api"' },
      },
    });
  });

  test.each([
    ['Bearer good', 'service_account:billing'],
    ['bearer  good', 'service_account:billing'],
    ['Bearer bad', 'invalid_token'],
    ['Bearer', 'invalid_token'],
    ['Bearer\tgood', 'invalid_token'],
    ['Bearer good extra', 'invalid_token'],
    [['Basic a', 'Bearer good'], 'invalid_token'],
    ['Basic YmVhcmVy', 'user:7'],
    ['Bearers good', 'user:7'],
  ])('reads the Authorization %j beside a live cookie as %s', async (authorization, expected) => {
    const { auth, request } = await start();
    const { principal, refusal, session } = await auth.authenticate(request({ authorization }));
    expect([refusal?.reason ?? String(principal?.subject), session !== null]).toEqual([
      expected,
      expected === 'user:7',
    ]);
  });

  test('passes on a token of 32,768 characters and no longer, from any site, and none without verifyToken', async () => {
    const any = await start({ verifyToken: async () => service });
    const send = ({ auth, request }: typeof any, length: number) =>
      reasonOf(auth.authenticate(request({ origin: THEIRS, authorization: `Bearer ${'a'.repeat(length)}` })));
    expect([
      await send(any, 32_768),
      await send(any, 32_769),
      await send(await start({ verifyToken: null }), 1),
    ]).toEqual([null, 'invalid_token', 'invalid_token']);
  });

  test.each<[string, object]>([
    ['verifyToken rejects', { verifyToken: () => Promise.reject(down) }],
    ['verifyToken returns nothing', { verifyToken: async () => undefined }],
    ['verifyToken returns claims', { verifyToken: async () => ({ sub: '7' }) }],
    [
      'the store returns a row',
      { sessions: { ...new MemorySessionRegistry(), resume: async () => ({ subject: ada }) } },
    ],
    ['needsSecondFactor rejects', { needsSecondFactor: () => Promise.reject(down) }],
    ['needsSecondFactor returns a count', { needsSecondFactor: () => 0 }],
  ])('is unavailable when %s', async (_, more) => {
    const { auth, request, onError } = await start(more);
    const result = await auth.authenticate(
      request('verifyToken' in more ? { authorization: 'Bearer a' } : {}),
    );
    expect([result, onError.mock.calls.length]).toMatchObject([
      { session: null, refusal: { status: 503, reason: 'unavailable' } },
      1,
    ]);
  });

  test('refuses a session that needs a second factor until it has ever reached AAL2, with the guard’s challenge', async () => {
    const { guard } = startGuard(undefined, { realm: 'shop', resourceMetadata: `${OURS}/metadata` });
    const { auth, request, session, store, live, clock } = await start({
      guard,
      needsSecondFactor: (subject) => subject.equals(ada),
    });
    const challenge = `Bearer realm="shop", resource_metadata="${OURS}/metadata", error="insufficient_user_authentication", acr_values="aal2 aal3"`;
    expect(await auth.authenticate(request())).toMatchObject({
      ...{ principal: null, session, info: null },
      refusal: {
        status: 401,
        reason: 'step_up',
        requiredAal: 'aal2',
        headers: { 'www-authenticate': challenge },
      },
    });
    expect(await auth.authenticate(request({ origin: THEIRS }))).toMatchObject({
      session: null,
      refusal: { status: 403 },
    });
    expect(await auth.switchTenant(request(), 'globex')).toMatchObject({
      session: null,
      refusal: { reason: 'step_up' },
    });
    await store.raise(ada, (await live())[0]!.handle, 'aal2');
    clock.advance(1_000_000);
    const other = await start({ needsSecondFactor: async () => false });
    expect([
      await reasonOf(auth.authenticate(request())),
      await reasonOf(other.auth.authenticate(other.request())),
    ]).toEqual([null, null]);
  });
});

test.each<[string, object, string]>([
  ['POST', {}, ''],
  ['POST', { origin: OURS, 'sec-fetch-site': 'same-site' }, ''],
  ['POST', { origin: 'null', 'sec-fetch-site': 'same-origin' }, ''],
  ['POST', { Origin: THEIRS }, 'authenticate logIn switchTenant logOut'],
  ['POST', { origin: 'null' }, 'authenticate logIn switchTenant logOut'],
  ['POST', { origin: '' }, 'authenticate logIn switchTenant logOut'],
  ['PURGE', { 'sec-fetch-site': 'none' }, 'authenticate logIn switchTenant logOut'],
  ['GET', { origin: THEIRS, upgrade: 'WebSocket' }, 'authenticate logIn switchTenant logOut'],
  ['GET', { origin: THEIRS, 'sec-websocket-key': 'a' }, 'authenticate logIn switchTenant logOut'],
  ['GET', { 'sec-fetch-site': 'cross-site' }, 'switchTenant logOut'],
  ['HEAD', { origin: THEIRS }, 'logIn switchTenant logOut'],
  ['OPTIONS', { origin: THEIRS }, 'logIn switchTenant logOut'],
])('a %s with %j is cross-site for: %s', async (method, headers, expected) => {
  const refusing = [];
  for (const member of ['authenticate', 'logIn', 'switchTenant', 'logOut'] as const) {
    const { auth, request, live } = await start();
    const [before, rest] = [await live(), member === 'logIn' ? [ada, new SessionMeta()] : ['globex']];
    const reason = await reasonOf((auth[member] as any)(request(headers, method), ...rest));
    if (reason === null) continue;
    expect([reason, await live()]).toEqual(['cross_site', before]);
    refusing.push(member);
  }
  expect(refusing.join(' ')).toBe(expected);
});

describe('logIn and logOut', () => {
  test('a login replaces the cookie’s session, and a logout ends it although its id was replaced', async () => {
    const { auth, request, store, live } = await start({ cookieName: '__Host-session' });
    const { session, setCookie } = await auth.logIn(
      request(),
      ada,
      new SessionMeta({ organizationId: 'globex' }),
    );
    expect([setCookie, await live()]).toMatchObject([
      `__Host-session=${session!.id}; Path=/; Secure; HttpOnly; SameSite=Lax`,
      [{ meta: { organizationId: 'globex' } }],
    ]);
    await store.rotate(session!.id);
    expect([
      await auth.logOut(request({ cookie: `__Host-session=planted; ${setCookie}` })),
      await live(),
    ]).toEqual([
      { setCookie: '__Host-session=; Path=/; Secure; HttpOnly; SameSite=Lax; Max-Age=0', refusal: null },
      [],
    ]);
  });

  test('a cookie that holds a handle, or nothing, names no session', async () => {
    const { auth, request, live, onError } = await start();
    for (const value of [(await live())[0]!.handle, '']) {
      const sent = request({ cookie: `__Host-session=${value}` });
      expect([
        await reasonOf(auth.logOut(sent)),
        await reasonOf(auth.logIn(sent, ada, new SessionMeta())),
      ]).toEqual([null, null]);
    }
    expect([(await live()).length, onError.mock.calls]).toEqual([3, []]);
  });

  test('a logout that cannot end the session keeps the cookie, and a login that cannot start one keeps the old', async () => {
    const { auth, request, sessions, live, onError } = await start();
    const crowded = Array.from({ length: 11 }, (_, index) => `__Host-session=${index}`).join('; ');
    expect(await auth.logOut(request({ cookie: crowded }))).toMatchObject({
      setCookie: null,
      refusal: { status: 401 },
    });
    sessions.revokeSession = () => Promise.reject(down);
    expect(await auth.logOut(request())).toMatchObject({ setCookie: null, refusal: { status: 503 } });
    expect(await reasonOf(auth.logIn(request(), ada, new SessionMeta()))).toBeNull();
    sessions.start = () => Promise.reject(down);
    expect(await auth.logIn(request(), ada, new SessionMeta())).toMatchObject({
      session: null,
      setCookie: null,
      refusal: { status: 503 },
    });
    expect([(await live()).length, onError.mock.calls]).toEqual([2, [[down], [down], [down]]]);
  });

  test('any id stays inside its cookie, under any name', async () => {
    const { auth, sessions, request } = await start({ cookieName: 'sid' });
    const id = 'a; Domain=x,"%41\\é🔑+/=';
    const [cookie, ...attributes] = auth.cookieFor(new SessionRef(id)).split(';');
    sessions.resume = vi.fn(async () => null);
    await auth.authenticate(request({ cookie }));
    expect([cookie, attributes.length]).toEqual([expect.stringMatching(/^sid=[\w%+/=]+$/), 4]);
    expect(sessions.resume).toHaveBeenCalledWith(id);
  });
});

describe('switchTenant', () => {
  test('keeps the login’s time, the deadline and the level, and makes no step-up recent', async () => {
    const { auth, request, store, live, clock, session } = await start(
      {},
      new SessionMeta({ ipHash: 'a', absoluteTimeout: 1000 }),
    );
    const login = new Date(clock.now());
    clock.advance(400_000);
    await store.raise(ada, (await live())[0]!.handle, 'aal2');
    const result = await auth.switchTenant(request(), 'globex');
    const [info, ...others] = await live();
    expect([await store.find(result.session!.id), others, await store.find(session.id)]).toEqual([
      info,
      [],
      null,
    ]);
    expect([info, info!.aalSince(new Date(login.getTime() + 1))]).toMatchObject([
      {
        aal: 'aal2',
        meta: { organizationId: 'globex', ipHash: 'a', authenticatedAt: login, absoluteTimeout: 600 },
      },
      'aal1',
    ]);
    clock.advance(599_001);
    expect(await reasonOf(auth.switchTenant(request({ cookie: result.setCookie }), null))).toBe(
      'unauthenticated',
    );
  });

  test('gains no time from a slow store', async () => {
    const { auth, request, store, sessions, live, clock } = await start(
      {},
      new SessionMeta({ absoluteTimeout: 100 }),
    );
    const deadline = clock.now() + 100_000;
    sessions.start = (...args) => (clock.advance(1500), store.start(...args));
    expect(await reasonOf(auth.switchTenant(request(), 'globex'))).toBeNull();
    expect((await live()).map(({ expiresAt }) => deadline - expiresAt.getTime())).toEqual([2000]);
  });

  test.each(['start', 'find', 'rotate'] as const)(
    'escapes no revocation that comes before its %s',
    async (member) => {
      const { auth, request, store, sessions, live, session } = await start();
      sessions[member] = async (...args: any[]) => (
        await store.revokeSession(session.id, 'logout'),
        (store[member] as any)(...args)
      );
      expect([await reasonOf(auth.switchTenant(request(), 'globex')), await live()]).toEqual([
        'unauthenticated',
        [],
      ]);
    },
  );

  test.each(['resume', 'start', 'find', 'rotate'] as const)(
    'leaves only the old session when its %s fails',
    async (member) => {
      const { auth, request, sessions, live } = await start();
      sessions[member] = () => Promise.reject(down);
      expect([await reasonOf(auth.switchTenant(request(), 'globex')), await live()]).toMatchObject([
        'unavailable',
        [{ meta: { organizationId: 'acme' } }],
      ]);
    },
  );

  test('of two that race, one succeeds, and a token cannot switch its cookie', async () => {
    const { auth, request, live } = await start();
    expect(await reasonOf(auth.switchTenant(request({ authorization: 'Bearer good' }), 'a'))).toBe(
      'unauthenticated',
    );
    const reasons = await Promise.all(
      ['a', 'b'].map((tenant) => reasonOf(auth.switchTenant(request(), tenant))),
    );
    expect([reasons, (await live()).length]).toEqual([[null, 'unauthenticated'], 1]);
  });
});

test.each<[string, object]>([
  ['origins', { origins: undefined }],
  ...[`${OURS}/`, 'null', '*', 'https://Shop.example', `${OURS}:443`].map((origin): [string, object] => [
    'origins',
    { origins: [origin] },
  ]),
  ['cookieName', { cookieName: 'a;b' }],
  ['needsSecondFactor', { needsSecondFactor: undefined }],
  ['verifyToken', { verifyToken: {} }],
  ['guard', { guard: {} }],
  ['', { sessions: null, verifyToken: null }],
])('case %#: a mistake in the option %s throws', async (path, more) => {
  expect(await faultOf(start(more))).toBe(`invalid_value at ${path}`);
});

test('a malformed argument rejects, and so does a login without a store', async () => {
  const [{ auth, request }, tokensOnly] = [await start(), await start({ sessions: null })];
  expect([
    await faultOf(auth.authenticate({ method: 'GET' } as any)),
    await faultOf(auth.logIn(request(), 'user:7' as any, new SessionMeta())),
    await faultOf(auth.logIn(request(), ada, {} as any)),
    await faultOf(auth.switchTenant(request(), undefined as any)),
    await faultOf(tokensOnly.auth.logOut(request())),
    await reasonOf(tokensOnly.auth.authenticate(request())),
  ]).toEqual([
    ...['request.headers', 'subject', 'meta', 'organizationId'].map((path) => `invalid_value at ${path}`),
    'unsupported at ',
    'unauthenticated',
  ]);
});

test('every challenge of a guard names its resource metadata, which must be a URL', async () => {
  const { guard } = startGuard(undefined, { resourceMetadata: `${OURS}/m` });
  const verdicts = [
    guard.invalidToken(),
    await guard.check(null, { permission: 'p' }),
    await guard.check(principal({ scopes: [] }), { permission: 'p' }),
    await guard.check(principal(), { permission: 'p', minAal: 'aal2' }),
  ];
  for (const { headers } of verdicts)
    expect(headers['www-authenticate']).toContain(`, resource_metadata="${OURS}/m"`);
  for (const resourceMetadata of ['/m', `${OURS}/"`])
    expect(() => startGuard(undefined, { resourceMetadata })).toThrow('resourceMetadata');
});
