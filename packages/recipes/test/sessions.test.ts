import { SessionMeta, SubjectRef } from 'iam-contracts';
import { principalFromClaims } from 'iam-contracts/guard';
import { ManualClock, MemorySessionRegistry } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { extract } from './manual.js';

const folder = extract('sessions');
const { cookieOf, identifier } = await import(`${folder}/caller.ts`);
const { claimsOf } = await import(`${folder}/claims-of-session.ts`);
const ada = new SubjectRef('user', 7);
const ORIGIN = 'https://shop.example';

test.each([
  ['a read', 'GET', {}, 'user:7'],
  ['a write from our origin', 'POST', { origin: ORIGIN }, 'user:7'],
  ['a write from another origin', 'POST', { origin: 'https://blog.shop.example' }, null],
  ['a write with no origin', 'DELETE', {}, null],
  ['a request with a bad token', 'GET', { authorization: 'Bearer bad' }, 'invalid'],
  ['a request with another scheme', 'GET', { authorization: 'Basic a' }, null],
])('with a live cookie, the caller of %s is as expected', async (_, method, headers, expected) => {
  const sessions = new MemorySessionRegistry();
  const cookie = `theme=dark; ${cookieOf(await sessions.start(ada, new SessionMeta())).split(';')[0]}`;
  const identify = identifier(
    sessions,
    async (header: string) => (header.startsWith('Bearer') ? 'invalid' : null),
    ORIGIN,
  );
  const caller = await identify({ method, headers: { cookie, ...headers } });
  expect(caller?.subject?.toString() ?? caller).toBe(expected);
  expect(
    await identify({ method: 'GET', headers: { cookie: cookie.replace('__Host-', 'x__Host-') } }),
  ).toBeNull();
});

test.each([
  ['at login', 'aal2', 0],
  ['by a step-up', 'aal1', 60_000],
] as const)('a level that was proven %s is as old in a token as in its session', async (_, aal, delay) => {
  const clock = new ManualClock();
  const sessions = new MemorySessionRegistry({ clock });
  const { id } = await sessions.start(ada, new SessionMeta({ aal }));
  clock.advance(delay);
  const proven = clock.now();
  if (aal === 'aal1') await sessions.raise(ada, (await sessions.find(id))!.handle, 'aal2');
  clock.advance(600_000);
  const principal = principalFromClaims(
    { ...claimsOf(await sessions.find(id), 'a'), iat: clock.now() / 1000 },
    { subjectOf: () => ada, organizationOf: () => null, acrValues: { aal2: ['aal2'] } },
  );
  expect([proven, proven + 1000].map((time) => principal.aalSince(new Date(time)))).toEqual(['aal2', 'aal1']);
});
