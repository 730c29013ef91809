import { format, inspect } from 'node:util';
import fc from 'fast-check';
import { SessionRef, StepUpChallenge, StepUpPurpose, StepUpResult } from 'iam-contracts';
import { describe, expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';
import { runs } from '../support/seed.js';

const challenge = (expiresAt: any) => new StepUpChallenge({ id: 'ch', method: 'totp', expiresAt });
const fromText = (expires_at: unknown) => StepUpChallenge.fromJSON({ id: 'ch', method: 'totp', expires_at });

test('a purpose needs AAL2 by default, and refuses an unknown level', () => {
  expect(new StepUpPurpose({ action: 'refund' }).requiredAal).toBe('aal2');
  expect(refusedPaths(() => StepUpPurpose.fromJSON({ action: 'refund', required_aal: 'aal9' }))).toEqual([
    'required_aal',
  ]);
});

test('a result takes only a real boolean', () => {
  expect(new StepUpResult({ success: false, aal: 'aal1' }).success).toBe(false);
  expect(refusal(() => StepUpResult.fromJSON({ success: 'false', aal: 'aal2' })).message).toBe(
    'success: expected true or false, got "false"',
  );
});

test('a challenge is expired from expiresAt on, and when the time is unknown', () => {
  const nows: any[] = [new Date(999), new Date(1000), new Date(1001), new Date(NaN), null, 0];
  expect(nows.map((now) => challenge(new Date(1000)).isExpired(now))).toEqual([
    false,
    true,
    true,
    true,
    true,
    true,
  ]);
});

test('changing the Date passed in or read out changes nothing', () => {
  const date = new Date(1000);
  const value = challenge(date);
  date.setTime(5000);
  value.expiresAt.setTime(6000);
  expect(value.expiresAt.getTime()).toBe(1000);
});

test.each([
  new Date(NaN),
  new Date('+010000-01-01T00:00:00Z'),
  new Date(-8e15),
  1000,
  '2026-01-01T00:00:00Z',
])('expiresAt refuses %j', (date) => {
  expect(refusal(() => challenge(date)).message).toMatch(/^expiresAt: expected a valid Date/);
});

test.each([
  ['2026-07-01T12:00:00+02:00', '2026-07-01T10:00:00.000Z'],
  ['2028-02-29t23:59:59.123456z', '2028-02-29T23:59:59.123Z'],
  ['2026-12-31T23:30:00-01:00', '2027-01-01T00:30:00.000Z'],
])('the time %s is read', (text, utc) => {
  expect(fromText(text).toJSON().expires_at).toBe(utc);
});

test.each([
  '2026-07-01T12:00:00',
  '2026-07-01',
  '2026-02-30T00:00:00Z',
  '2026-13-01T00:00:00Z',
  '2026-07-01T24:00:00Z',
  '2026-07-01T12:60:00Z',
  '2026-07-01T12:00:00+25:00',
  'x2026-07-01T12:00:00Z',
  '2026-07-01T12:00:00Zx',
  ['2026-07-01T12:00:00Z'],
  0,
])('the time %j is refused', (text) => {
  expect(refusal(() => fromText(text)).message).toMatch(
    /^expires_at: expected an RFC 3339 time with an offset/,
  );
});

const withOptions = (options: any) => new StepUpChallenge({ ...challenge(new Date(0)), options });

test('unset options are null, and are not written', () => {
  for (const value of [withOptions(null), withOptions(undefined)]) {
    expect(value.options).toBeNull();
    expect([{ ...value }.options, 'options' in value.toJSON()]).toEqual([null, false]);
  }
});

test('options are copied, compared in any order, and limited as a context is', () => {
  const options = { rpId: 'localhost', allow: ['a'] };
  const value = withOptions(options);
  options.allow.push('b');
  expect(value.toJSON().options).toEqual({ rpId: 'localhost', allow: ['a'] });
  expect(
    [{ allow: ['a'], rpId: 'localhost' }, options, {}, null].map((other) => value.equals(withOptions(other))),
  ).toEqual([true, false, false, false]);
  expect(refusedPaths(() => withOptions({ timeout: undefined }))).toEqual(['options.timeout']);
  expect(refusal(() => withOptions({ list: Array(10_000).fill(0) })).code).toBe('limit_exceeded');
});

test('console.log hides the id of a session and a challenge’s id and options, and their text and JSON keep it', () => {
  const [session, pending] = [
    new SessionRef('secret'),
    new StepUpChallenge({ ...withOptions({ a: 1 }), id: 'secret' }),
  ];
  expect(inspect({ session, pending }, { breakLength: Infinity, compact: true, showHidden: true })).toBe(
    "{ session: SessionRef { id: '[hidden]' }, pending: StepUpChallenge { id: '[hidden]', method: 'totp', expiresAt: 1970-01-01T00:00:00.000Z, options: '[hidden]' } }",
  );
  expect([String(session), JSON.stringify(session), pending.toJSON().id]).toEqual([
    'secret',
    '"secret"',
    'secret',
  ]);
});

test.each([
  [2030, 365],
  [2032, 366],
])('of all two-digit months and days in %i, a challenge accepts %i', (year, count) => {
  const twoDigits = Array.from({ length: 40 }, (_, number) => String(number).padStart(2, '0'));
  const times = twoDigits.flatMap((month) => twoDigits.map((day) => `${year}-${month}-${day}T00:00:00.000Z`));
  const read = times.map((expires_at): any =>
    StepUpChallenge.schema['~standard'].validate({ id: 'a', method: 'b', expires_at }),
  );
  expect(read.filter(({ value }) => value)).toHaveLength(count);
  expect(
    times.filter((time, index) => read[index].value && read[index].value.expiresAt.toJSON() !== time),
  ).toEqual([]);
});

describe('a result', () => {
  const newSession = new SessionRef('sid_0123456789abcdef');
  const result = new StepUpResult({ success: true, aal: 'aal2', newSession });

  test('has the new id, which is in no spread, clone, log or JSON', () => {
    expect(result.newSession).toBe(newSession);
    const copies = [{ ...result }, structuredClone(result), JSON.stringify(result), Object.entries(result)];
    expect(inspect(copies, { showHidden: true, customInspect: false, depth: null })).not.toContain(
      newSession.id,
    );
    expect(format('%s %o %O %j', result, result, result, result)).not.toContain(newSession.id);
  });

  test('never takes a new id from JSON', () => {
    const json = { ...result.toJSON(), newSession: newSession.id, new_session: newSession.id };
    expect(StepUpResult.fromJSON(json).newSession).toBeNull();
  });

  test.each([
    [
      { success: false, aal: 'aal1' },
      { success: false, aal: 'aal1', reason: null, retryAfter: null },
    ],
    [
      { success: true, reason: null, retry_after: null },
      { success: true, aal: 'aal1', reason: null, retryAfter: null },
    ],
    [
      { success: false, reason: 'locked', retry_after: 900 },
      { success: false, aal: 'aal1', reason: 'locked', retryAfter: 900 },
    ],
  ])('reads %j', (json, fields) => {
    expect({ ...StepUpResult.fromJSON(json) }).toEqual(fields);
  });

  test.each<[string, any]>([
    ['reason', { success: true, aal: 'aal2', reason: 'locked' }],
    ['retry_after', { success: false, reason: 'locked', retry_after: -1 }],
    ['aal', { success: true }],
  ])('refuses the %s of %j', (path, json) => {
    expect(refusedPaths(() => StepUpResult.fromJSON(json))).toEqual([path]);
  });
});

test('a time is read as Date reads it, in every form of RFC 3339', () => {
  const dates = fc.date({ min: new Date('0000-01-02'), max: new Date('9999-12-30'), noInvalidDate: true });
  const ends = fc.constantFrom('Z', 'z', '+05:30', '-23:59', '9Z');
  // It keeps none to all three of the fraction's digits.
  const lengths = fc.constantFrom(19, 21, 22, 23);
  fc.assert(
    fc.property(dates, lengths, ends, (date, length, end) => {
      fc.pre(length > 19 || end !== '9Z');
      const expires_at = date.toJSON().slice(0, length) + end;
      expect(StepUpChallenge.fromJSON({ id: 'a', method: 'totp', expires_at }).expiresAt).toEqual(
        new Date(expires_at.toUpperCase()),
      );
    }),
    runs(3000),
  );
  for (const expires_at of [
    '2030-01-01T00:60:00.000Z',
    '2030-01-01T00:00:60.000Z',
    '2030-02-29T00:00:00.000Z',
    '2100-02-29T00:00:00Z',
    '2030-04-31T00:00:00Z',
    '2030-01-01T00:00:00+24:60',
  ])
    expect(() => StepUpChallenge.fromJSON({ id: 'a', method: 'totp', expires_at })).toThrow('expires_at');
});

test('a date can be read through a proxy', () => {
  expect(new Proxy(challenge(new Date(5)), {}).expiresAt).toEqual(new Date(5));
});
