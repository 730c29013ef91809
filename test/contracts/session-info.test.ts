import { inspect } from 'node:util';
import { SessionInfo, SessionMeta, SubjectRef, type Aal } from 'iam-contracts';
import { expect, test } from 'vitest';
import { refusedPaths } from '../support/refusal.js';

const at = (seconds: number) => new Date(seconds * 1000);
const info = (options: object = {}, aal: Aal = 'aal1') =>
  new SessionInfo({
    handle: 'h',
    subject: new SubjectRef('user', 7),
    meta: new SessionMeta({ aal, idleTimeout: 60, absoluteTimeout: 150 }),
    startedAt: at(100),
    lastActiveAt: at(100),
    ...options,
  });

test.each<[Aal, object, Aal, Aal[]]>([
  ['aal1', {}, 'aal1', ['aal1', 'aal1', 'aal1', 'aal1']],
  ['aal2', {}, 'aal2', ['aal2', 'aal1', 'aal1', 'aal1']],
  ['aal1', { aal2: at(110) }, 'aal2', ['aal2', 'aal2', 'aal1', 'aal1']],
  ['aal3', { aal2: at(120) }, 'aal3', ['aal3', 'aal2', 'aal2', 'aal1']],
  ['aal1', { aal3: at(110), aal2: at(120) }, 'aal3', ['aal3', 'aal3', 'aal2', 'aal1']],
  ['aal2', { aal2: at(110), aal3: at(120) }, 'aal3', ['aal3', 'aal3', 'aal3', 'aal1']],
])('a login at %s, raised at %j, holds %s, and less since later times', (login, raisedAt, aal, since) => {
  const session = info({ raisedAt }, login);
  expect([session.aal, session.meta.aal]).toEqual([aal, login]);
  expect([100, 110, 120, 120.001].map((time) => session.aalSince(at(time)))).toEqual(since);
});

test('nothing was proven since a time that is no valid Date', () => {
  const session = info({ raisedAt: { aal2: at(110), aal3: at(110) } }, 'aal3');
  for (const time of [new Date(NaN), undefined, null, 0, '1970-01-01'] as any[])
    expect(session.aalSince(time)).toBe('aal1');
});

test('it expires at the earlier of its two timeouts, and a step-up moves neither', () => {
  const raisedAt = { aal2: at(140) };
  expect([100, 150, 200].map((time) => info({ lastActiveAt: at(time), raisedAt }).expiresAt)).toEqual([
    at(160),
    at(210),
    at(250),
  ]);
});

test('changing a Date passed in or read out changes nothing', () => {
  const date = at(110);
  const session = info({ startedAt: date, lastActiveAt: date, raisedAt: { aal2: date, aal3: date } });
  const before = session.toJSON();
  const { startedAt, lastActiveAt, raisedAt, expiresAt } = session;
  for (const time of [date, startedAt, lastActiveAt, raisedAt.aal2!, raisedAt.aal3!, expiresAt])
    time.setTime(9e9);
  expect([session.toJSON(), session.expiresAt]).toEqual([before, at(170)]);
});

test('a bad time of a step-up is named, and so is an unknown level', () => {
  const wire = info().toJSON();
  const bad = [
    () => info({ raisedAt: { aal2: 110 } }),
    () => info({ raisedAt: { aal1: at(110) } }),
    () => SessionInfo.fromJSON({ ...wire, raised_at: { aal3: '2030-01-01' } }),
    () => SessionInfo.fromJSON({ ...wire, raised_at: { aal3: '9999-12-31T23:59:59-01:00' } }),
    () => SessionInfo.fromJSON({ ...wire, meta: { idle_timeout: 0 } }),
  ];
  expect(bad.flatMap(refusedPaths)).toEqual([
    'raisedAt.aal2',
    'raisedAt.aal1',
    'raised_at.aal3',
    'raised_at.aal3',
    'meta.idle_timeout',
  ]);
});

test('console.log shows its times', () => {
  expect(inspect(info({ raisedAt: { aal2: at(110) } }))).toMatch(
    /^SessionInfo {[^]*startedAt: 1970-01-01T00:01:40.000Z[^]*raisedAt: { aal2: 1970-01-01T00:01:50.000Z, aal3: null }/,
  );
});
