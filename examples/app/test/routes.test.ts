import { SessionMeta, SubjectRef } from 'iam-contracts';
import { ManualClock, MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { createApp } from '../src/app.js';
import { POLICY } from '../src/policy.js';
import { wire } from '../src/wiring.js';
import { codeOf, expectNoIdIn, ORIGIN, PASSWORD, visitor } from './support/visitor.js';

const MINUTE = 60_000;
const STEP_UP =
  'Bearer realm="shop", error="insufficient_user_authentication", acr_values="aal2 aal3", max_age="300"';
const lines: string[] = [];
afterAll(() => expectNoIdIn(lines.join('\n')));

/** The shop on the doubles, with Ada logged in. */
async function shop() {
  const clock = new ManualClock();
  const app = createApp(await wire({ origin: ORIGIN, clock, log: (line) => lines.push(line) }));
  const stranger = () => visitor((path, init) => app.request(path, init));
  async function loggedIn(username?: string) {
    const one = stranger();
    await one.logIn(username);
    return one;
  }
  return { clock, stranger, loggedIn, ada: await loggedIn() };
}

describe('a login', () => {
  test('sets a secure cookie, and ends the session that it replaces', async () => {
    const { ada, stranger } = await shop();
    const old = stranger();
    old.jar.cookie = ada.jar.cookie;
    const { status, headers } = await ada.logIn();
    expect([status, headers.get('set-cookie')]).toEqual([
      303,
      expect.stringMatching(/^__Host-session=\w+; Path=\/; Secure; HttpOnly; SameSite=Lax$/),
    ]);
    expect([(await ada.get('/orders')).status, (await old.get('/orders')).status]).toEqual([200, 401]);
  });

  test('is needed for every other route', async () => {
    const nobody = (await shop()).stranger();
    for (const { status, headers } of [
      await nobody.logIn('ada', 'wrong'),
      await nobody.post('/login', { username: 'ada', password: ['open sesame'] }),
      ...(await Promise.all(['/orders', '/devices', '/factors'].map(nobody.get))),
      ...(await Promise.all(
        [
          '/orders/1/refund',
          '/devices/x/logout',
          '/factors/x/remove',
          '/step-up/totp',
          '/step-up/totp/answer',
          '/factors/totp',
          '/recovery-codes',
        ].map((path) => nobody.post(path)),
      )),
    ])
      expect([status, headers.get('www-authenticate'), headers.get('set-cookie')]).toEqual([
        401,
        'Bearer realm="shop"',
        null,
      ]);
  });

  test('lasts while it is used, and ends after 30 idle minutes', async () => {
    const { ada, clock } = await shop();
    const statuses = [];
    for (const pause of [29, 29, 30]) {
      clock.advance(pause * MINUTE);
      statuses.push((await ada.get('/orders')).status);
    }
    expect(statuses).toEqual([200, 200, 401]);
  });
});

test('each user sees the orders that they may, and a refund that they may not is a 403', async () => {
  const { ada, loggedIn } = await shop();
  const bob = await loggedIn('bob');
  expect([await ada.orders(), await bob.orders()]).toEqual([['1', '2', '3'], ['1']]);
  const buttonsOf = async (user: typeof ada) => (await user.get('/orders')).text.match(/\d(?=\/refund)/g);
  expect([await buttonsOf(ada), await buttonsOf(bob)]).toEqual([['1', '2', '3'], null]);
  expect([await bob.refund(1), await ada.refund(4), await ada.refund(5)].map(({ status }) => status)).toEqual(
    [403, 403, 404],
  );
});

describe('a refund', () => {
  test('takes a step-up from the last five minutes, in that session', async () => {
    const { ada, loggedIn, clock } = await shop();
    const [passkey, other] = [await ada.addPasskey(), await loggedIn()];
    const { status, headers, json } = await ada.refund();
    expect([status, headers.get('www-authenticate'), json.methods]).toEqual([
      401,
      STEP_UP,
      ['passkey', 'recovery'],
    ]);
    await ada.stepUp(passkey);
    clock.advance(5 * MINUTE);
    expect([await other.refund(), await ada.refund(), await ada.refund()].map((one) => one.status)).toEqual([
      401, 204, 409,
    ]);
    clock.advance(1);
    expect((await ada.refund(2)).headers.get('www-authenticate')).toBe(STEP_UP);
  });

  test('takes a TOTP code, but not the one that enrolled the app', async () => {
    const { ada, clock } = await shop();
    const code = await ada.addApp(clock);
    const begun = await ada.challenge('/step-up/totp');
    const { status, json } = await ada.post('/step-up/totp/answer', { id: begun.id, payload: await code() });
    expect([status, json.message]).toEqual([403, expect.stringContaining('wait for the next code')]);
    clock.advance(30_000);
    expect([await ada.answer('/step-up/totp', begun, await code()), (await ada.refund()).status]).toEqual([
      204, 204,
    ]);
  });
});

test('an answer fails on another challenge, and a TOTP code fails on a passkey’s', async () => {
  const { ada, loggedIn, clock } = await shop();
  const passkey = await ada.addPasskey();
  await ada.stepUp(passkey);
  const [code, thief] = [await ada.addApp(clock), await loggedIn()];
  clock.advance(30_000);
  const [hers, theirs] = [await ada.challenge('/step-up/passkey'), await thief.challenge('/step-up/passkey')];
  expect([
    await thief.answer('/step-up/passkey', theirs, passkey.get(hers.options)),
    await thief.answer('/step-up/passkey', theirs, await code()),
    await thief.answer('/step-up/totp', theirs, await code()),
    (await thief.refund()).status,
  ]).toEqual([403, 403, 403, 401]);
  // Both answers were right for their own challenges.
  expect(await ada.answer('/step-up/passkey', hers, passkey.get(hers.options))).toBe(204);
  expect(await ada.answer('/step-up/totp', await ada.challenge('/step-up/totp'), await code())).toBe(204);
});

test('the tenth wrong code says for how long it is locked, and leaves the passkey open', async () => {
  const { ada, clock } = await shop();
  await ada.stepUp(await ada.addPasskey());
  await ada.addApp(clock);
  const answers = [];
  while (answers.length < 10) {
    const { id } = await ada.challenge('/step-up/totp');
    answers.push(await ada.post('/step-up/totp/answer', { id, payload: { code: 'wrong' } }));
  }
  expect(answers.map(({ status }) => status)).toEqual([...Array(9).fill(403), 429]);
  for (const { status, headers, json } of [answers[9]!, await ada.post('/step-up/totp')])
    expect([status, headers.get('retry-after'), json.message]).toEqual([
      429,
      '900',
      expect.stringContaining('locked for up to 15 minutes'),
    ]);
  expect((await ada.post('/step-up/passkey')).status).toBe(200);
});

test('an answer after five minutes has expired', async () => {
  const { ada, clock } = await shop();
  const code = await ada.addApp(clock);
  const { id } = await ada.challenge('/step-up/totp');
  clock.advance(5 * MINUTE);
  expect((await ada.post('/step-up/totp/answer', { id, payload: await code() })).json.message).toContain(
    'expired',
  );
});

test('when the raise fails after the rotation, the 503 sets the new cookie', async () => {
  const services = await wire({ origin: ORIGIN, log: (line) => lines.push(line) });
  const app = createApp(services);
  const ada = visitor((path, init) => app.request(path, init));
  await ada.logIn();
  const [passkey, begun] = [await ada.addPasskey(), await ada.challenge('/step-up/passkey')];
  vi.spyOn(services.sessions, 'raise').mockRejectedValue(new Error('down'));
  expect([
    await ada.answer('/step-up/passkey', begun, passkey.get(begun.options)),
    (await ada.get('/orders')).status,
  ]).toEqual([503, 200]);
});

test('two apps both work, and each can be removed after a step-up by its owner', async () => {
  const { ada, loggedIn, clock } = await shop();
  async function stepUpWith(code: () => Promise<object>) {
    clock.advance(30_000);
    return ada.answer('/step-up/totp', await ada.challenge('/step-up/totp'), await code());
  }
  const first = await ada.addApp(clock);
  await stepUpWith(first);
  const second = await ada.addApp(clock);
  expect([await stepUpWith(first), await stepUpWith(second)]).toEqual([204, 204]);

  const [removal] = await ada.removals();
  const others = [await loggedIn(), await loggedIn('bob')];
  const statuses = [];
  for (const one of [...others, ada]) statuses.push((await one.post(removal!)).status);
  expect(statuses).toEqual([403, 404, 204]);
  expect([await stepUpWith(first), await stepUpWith(second)]).toEqual([403, 204]);
});

test('each device is named after its browser and system', async () => {
  const { ada, stranger, clock } = await shop();
  for (const agent of [
    'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0',
    'Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.5 Mobile/15E148 Safari/604.1',
  ]) {
    clock.advance(1);
    await stranger().logIn('ada', PASSWORD, { 'user-agent': agent });
  }
  expect((await ada.get('/devices')).text.match(/(?<=<li>\s*<span>\s*<b>)[^<]+/g)).toEqual([
    'An unknown browser',
    'Firefox on Windows',
    'Safari on iOS',
  ]);
});

test('a logout clears the cookie, but an unknown id does not', async () => {
  const { ada, stranger } = await shop();
  const copy = stranger();
  copy.jar.cookie = ada.jar.cookie;
  expect((await ada.post('/logout')).headers.get('set-cookie')).toMatch(
    /^__Host-session=; Path=\/; Secure;.* Max-Age=0$/,
  );
  const { status, headers } = await copy.get('/orders');
  expect([status, headers.get('set-cookie')]).toEqual([401, null]);
});

test('a first factor takes a login from the last ten minutes', async () => {
  const { ada, clock } = await shop();
  clock.advance(10 * MINUTE + 1);
  const { status, json } = await ada.post('/factors/totp');
  await ada.logIn();
  expect([status, json.reason, (await ada.post('/factors/totp')).status]).toEqual([
    401,
    'login_required',
    200,
  ]);
});

describe('a further factor', () => {
  test('takes a fresh step-up', async () => {
    const { ada, clock } = await shop();
    const passkey = await ada.addPasskey();
    const asked = () =>
      Promise.all(
        ['passkey', 'totp'].map(async (method) => (await ada.post(`/factors/${method}`)).json.methods),
      );
    expect(await asked()).toEqual(Array(2).fill(['passkey', 'recovery']));
    await ada.stepUp(passkey);
    expect(await asked()).toEqual([undefined, undefined]);
    clock.advance(5 * MINUTE + 1);
    expect(await asked()).toEqual(Array(2).fill(['passkey', 'recovery']));
  });

  test('cannot come from an enrolment that began before the first', async () => {
    const { ada, loggedIn, clock } = await shop();
    const thief = await loggedIn();
    const [app, key] = [await thief.challenge('/factors/totp'), await thief.challenge('/factors/passkey')];
    await ada.addPasskey();
    expect([
      await thief.answer('/factors/totp', app, await codeOf(app.options.secret, clock.now())),
      await thief.answer('/factors/passkey', key, authenticator(ORIGIN).create(key.options)),
    ]).toEqual([409, 409]);
    expect((await ada.get('/factors')).text.match(/(?<=<span>\s*<b>)[^<]+/g)).toEqual([
      'Passkey: An unknown browser',
      'Recovery codes',
    ]);
  });
});

test('a device is logged out by its owner alone', async () => {
  const { ada, loggedIn, clock } = await shop();
  clock.advance(1);
  const [phone, bob] = [await loggedIn(), await loggedIn('bob')];
  const [[other], [own]] = [await ada.logouts(), await phone.logouts()];
  const statuses = () => Promise.all([ada, phone].map(async (one) => (await one.get('/orders')).status));
  await bob.post(other!);
  await ada.post(`/devices/${phone.jar.cookie.split('=')[1]}/logout`);
  expect(await statuses()).toEqual([200, 200]);
  await ada.post(other!);
  expect(await statuses()).toEqual([200, 401]);
  expect([(await ada.post(own!)).headers.get('location'), await statuses()]).toEqual(['/login', [401, 401]]);
});

test.each([
  [{ origin: 'https://other.example' }, 403],
  [{ origin: 'null' }, 403],
  [{ 'sec-fetch-site': 'cross-site' }, 403],
  [{ 'sec-fetch-site': 'same-site', origin: 'https://blog.shop.example' }, 403],
  [{ 'sec-fetch-site': 'same-origin', origin: ORIGIN }, 303],
])('a post with %j gets %i', async (headers, status) => {
  const { ada, stranger } = await shop();
  const login = await stranger().post('/login', { username: 'bob', password: 'open sesame' }, headers);
  const logout = await ada.post('/logout', {}, headers);
  expect([login.status, logout.status, (await ada.get('/orders')).status]).toEqual([
    status,
    status,
    status === 403 ? 200 : 401,
  ]);
});

test('a bad request is the client’s fault, and no outage', async () => {
  const { ada } = await shop();
  const requests: [string, unknown, number][] = [
    ['/step-up/passkey', {}, 409],
    ['/recovery-codes', {}, 409],
    ['/factors/totp/answer', { id: 'x', payload: {}, name: 7 }, 400],
    ['/step-up/constructor', {}, 404],
    ['/factors/sms/answer', { id: 'x', payload: {} }, 404],
    ['/step-up/totp/answer', '{', 400],
    ['/step-up/totp/answer', { id: 'x', payload: null }, 400],
    ['/step-up/totp/answer', { id: 'x', payload: {} }, 403],
    ['/orders/%00/refund', 'null', 404],
    ['/orders/1/refund', { reason: 'x'.repeat(70_000) }, 413],
    ['/nowhere', {}, 404],
  ];
  for (const [path, body, status] of requests)
    expect([path, (await ada.post(path, body)).status]).toEqual([path, status]);
});

test('a user’s text stays text', async () => {
  const { ada, stranger } = await shop();
  const text = `"'><script>alert(1)</script>`;
  await ada.stepUp(await ada.addPasskey());
  await ada.refund(1, text);
  const begun = await ada.challenge('/factors/passkey');
  await ada.post('/factors/passkey/answer', {
    id: begun.id,
    payload: authenticator(ORIGIN).create(begun.options),
    name: text,
  });
  for (const page of [await ada.get('/orders'), await ada.get('/factors'), await stranger().logIn(text)]) {
    expect(page.text).toContain('&quot;&#39;&gt;&lt;script&gt;alert(1)&lt;/script&gt;');
    expect(page.text).not.toContain('<script>');
    expect(page.headers.get('content-security-policy')).toContain("default-src 'self'");
  }
});

test.each([
  ['acme', 'globex', true],
  ['acme', 'acme', false],
  [null, 'acme', false],
  ['globex', 'initech', false],
])(
  'a session of %s, with a deny in %s, may see and refund acme’s order: %s',
  async (organizationId, denied, isAllowed) => {
    const denies = POLICY.grants.map((grant) => ({ ...grant, organizationId: denied }));
    const engine = new MemoryAuthorizationEngine({ ...POLICY, denies });
    const services = await wire({ origin: ORIGIN, engine, log: (line) => lines.push(line) });
    const app = createApp(services);
    const { id } = await services.sessions.start(
      new SubjectRef('user', 'ada'),
      new SessionMeta({ organizationId, aal: 'aal2' }),
    );
    const headers = { cookie: `__Host-session=${id}`, origin: ORIGIN };
    const page = await (await app.request('/orders', { headers })).text();
    const refund = await app.request('/orders/1/refund', { method: 'POST', headers });
    expect([page.includes('Teapot'), refund.status]).toEqual([isAllowed, isAllowed ? 204 : 403]);
  },
);
