import { authenticator } from 'iam-contracts-test-support/authenticator';
import { generate } from 'otplib';
import { expect } from 'vitest';

export const ORIGIN = 'https://shop.example';
export const PASSWORD = 'open sesame';

export type Send = (path: string, init: RequestInit) => Response | Promise<Response>;

/** Every session id that was handed out, and everything else that any visitor was shown. */
export const seen = { ids: [] as string[], text: [] as string[] };

export function expectNoIdIn(log: string) {
  const text = [...seen.text, log].join('\n');
  expect(log).toContain('POST /login 303');
  expect(seen.ids).not.toEqual([]);
  expect(seen.ids.filter((id) => text.includes(id.slice(-16)))).toEqual([]);
}

/** One browser's worth of requests. `at` gives the same browser at another process. */
export function visitor(send: Send, jar = { cookie: '' }) {
  async function request(path: string, init: RequestInit, more: Record<string, string>) {
    const response = await send(path, {
      ...init,
      headers: { cookie: jar.cookie, ...more },
      redirect: 'manual',
    });
    const { status, headers } = response;
    const text = await response.text();
    const cookie = headers.get('set-cookie');
    if (cookie) jar.cookie = cookie.split(';')[0]!;
    if (cookie && !jar.cookie.endsWith('=')) seen.ids.push(jar.cookie.split('=')[1]!);
    seen.text.push(text, JSON.stringify([...headers].filter(([name]) => name !== 'set-cookie')));
    const json = headers.get('content-type')?.includes('json') ? JSON.parse(text) : null;
    return { status, headers, text, json };
  }
  const get = (path: string) => request(path, {}, { accept: 'text/html' });
  const post = (path: string, body: unknown = {}, headers: Record<string, string> = {}) =>
    request(
      path,
      { method: 'POST', body: typeof body === 'string' ? body : JSON.stringify(body) },
      { 'content-type': 'application/json', ...headers },
    );
  const answer = async (path: string, { id }: { id: string }, payload: unknown) =>
    (await post(`${path}/answer`, { id, payload })).status;

  async function challenge(path: string) {
    const { status, json } = await post(path);
    expect(status).toBe(200);
    return json;
  }

  return {
    jar,
    get,
    post,
    challenge,
    answer,
    at: (other: Send) => visitor(other, jar),
    logIn: (username = 'ada', password = PASSWORD, headers = {}) =>
      request(
        '/login',
        { method: 'POST', body: new URLSearchParams({ username, password }) },
        { accept: 'text/html', ...headers },
      ),
    refund: (order = 1, reason = 'broken') => post(`/orders/${order}/refund`, { reason }),
    orders: async () => (await get('/orders')).text.match(/(?<=<span>)\d(?=\. )/g),
    /** The address that logs each other device out, the oldest first. */
    logouts: async () => (await get('/devices')).text.match(/\/devices\/[\w-]+\/logout/g) ?? [],
    /** The address that removes each factor, the oldest first. */
    removals: async () => (await get('/factors')).text.match(/\/factors\/[\w-]+\/remove/g) ?? [],

    /** Enrols a passkey, and gives it. */
    async addPasskey() {
      const [passkey, begun] = [authenticator(ORIGIN), await challenge('/factors/passkey')];
      expect(await answer('/factors/passkey', begun, passkey.create(begun.options))).toBeOneOf([200, 204]);
      return passkey;
    },
    async stepUp(passkey: ReturnType<typeof authenticator>) {
      const begun = await challenge('/step-up/passkey');
      expect(await answer('/step-up/passkey', begun, passkey.get(begun.options))).toBe(204);
    },
    /** Enrols an authenticator app, and gives the function that reads its code. */
    async addApp(clock: { now: () => number } = Date) {
      const begun = await challenge('/factors/totp');
      const code = () => codeOf(begun.options.secret, clock.now());
      expect(await answer('/factors/totp', begun, await code())).toBeOneOf([200, 204]);
      return code;
    },
  };
}

export async function codeOf(secret: string, time: number) {
  return { code: await generate({ secret, epoch: Math.floor(time / 1000) }) };
}
