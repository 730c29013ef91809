import type { ChallengeStore } from '../../step-up/index.js';
import { checksOn, checksOnBoth, large, nothing, type Check, type Define } from '../kit/check.js';
import { expectDistinct, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { lacks, type BreakableHarness, type StatefulHarness } from '../kit/harness.js';
import { NEAR_SUBJECTS, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { RACES, settle, throughFailure, together } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { storeWalkCheck } from './challenge-store-walk.js';

const MINUTE = 60 * SECOND;
const KEY = '["guesses","totp","user:7"]';
const NEAR_KEYS = [
  ...NEAR_SUBJECTS.map(String),
  ...['a', 'b'].flatMap((end) => [`{tag}${end}`, `🔑${end}`, end.padStart(2000, 'k')]),
];

/**
 * Returns the conformance checks for a `ChallengeStore`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function challengeStoreChecks<Adapter extends ChallengeStore>(
  harness: BreakableHarness<Adapter> & StatefulHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { get: 'value' });
  return [
    check('CHALLENGESTORE-1', 'keys that nearly match keep their own entries', async (store, { clock }) => {
      for (const [index, key] of NEAR_KEYS.entries())
        await store.put(key, `entry ${index}`, clock.now() + MINUTE);
      for (const [index, key] of NEAR_KEYS.entries())
        expectSame('get beside similar keys', await store.get(key), `entry ${index}`);
      for (const key of UNKNOWN_IDS) expectSame(`get("${key}")`, await store.get(key), null);
    }),
    check(
      'CHALLENGESTORE-1',
      'any text comes back as it was put, however often it is read',
      async (store, { clock }) => {
        for (const value of ['{"b": 1, "a": "é🔑"}', '007', ' ', 'x'.repeat(20_000)]) {
          await store.put(KEY, value, clock.now() + MINUTE);
          for (const time of ['first', 'second']) expectSame(`the ${time} get`, await store.get(KEY), value);
        }
      },
    ),
    check('CHALLENGESTORE-2', 'an entry lives until the moment it expires', async (store, { clock }) => {
      for (const lifetime of [1500, 24 * 60 * MINUTE]) {
        await store.put('read', 'old', clock.now() + 2 * lifetime);
        for (const key of ['read', 'deleted']) await store.put(key, 'new', clock.now() + lifetime);
        clock.advance(lifetime - 1);
        expectSame('get 1 ms before expiresAt', await store.get('read'), 'new');
        clock.advance(1);
        expectSame('get at expiresAt', await store.get('read'), null);
        expectSame('delete at expiresAt', await store.delete('deleted'), false);
      }
    }),
    check(
      'CHALLENGESTORE-2',
      'a read of an expired entry does not wipe the one that replaces it',
      large(async (store, { clock }) => {
        for (const race of RACES) {
          const write = (): Promise<unknown> =>
            Promise.all([
              store.put('entry', 'text', clock.now() + MINUTE),
              store.increment(KEY, clock.now() + MINUTE),
            ]);
          const read = (): Promise<unknown> => Promise.all([store.get('entry'), store.get(KEY)]);
          await race(read, write);
          expectSame('get for an entry and a count that were written during a read', await read(), [
            'text',
            '1',
          ]);
          clock.advance(MINUTE);
        }
      }),
    ),
    ...countChecks(check),
    storeWalkCheck(check),
    check(
      'CHALLENGESTORE-5',
      'delete removes one entry, and says whether it was there',
      async (store, { clock }) => {
        for (const key of NEAR_KEYS) await store.put(key, 'entry', clock.now() + MINUTE);
        for (const key of [...NEAR_KEYS].reverse()) {
          expectSame('the first delete', await store.delete(key), true);
          expectSame('get after delete', await store.get(key), null);
          expectSame('the second delete', await store.delete(key), false);
        }
        for (const time of ['before', 'after']) {
          expectSame(`the count ${time} a delete`, await store.increment(KEY, clock.now() + MINUTE), 1);
          expectSame('delete of a count', await store.delete(KEY), true);
        }
      },
    ),
    check(
      'CHALLENGESTORE-5',
      'of two deletes that race, one is true',
      large(async (store, { clock }) => {
        for (const race of RACES) {
          await store.put(KEY, 'entry', clock.now() + MINUTE);
          const results: boolean[] = [];
          const call = async (): Promise<unknown> => results.push(await store.delete(KEY));
          await race(call, call);
          expectSame(`the results of two calls of delete('${KEY}')`, results.sort(), [false, true]);
        }
      }),
    ),
    checksOn(harness, nothing)(
      'CHALLENGESTORE-6',
      'every member rejects while the store is down',
      async (store, { clock }) => {
        await store.put('entry', 'text', clock.now() + MINUTE);
        await store.get('entry');
        await harness.breakBackend?.(original(store));
        await expectRejection('get', () => store.get('entry'));
        await expectRejection('put', () => store.put('other', 'text', clock.now() + MINUTE));
        await expectRejection('increment', () => store.increment(KEY, clock.now() + MINUTE));
        await expectRejection('delete', () => store.delete('entry'));
      },
      lacks(harness, 'breakBackend'),
    ),
    checksOn(harness, nothing)(
      'CHALLENGESTORE-6',
      'a call that the failure hits in its middle is right, or rejects',
      async (store, { clock, created }) => {
        const expiresAt = clock.now() + MINUTE;
        for (const key of ['entry', 'spent']) await store.put(key, 'text', expiresAt);
        const counts = [await store.increment(KEY, expiresAt)];
        const deletions: boolean[] = [];
        await throughFailure(
          () => harness.breakBackend?.(created),
          async () =>
            expectSame('get as the store failed', await store.get('entry').catch(() => 'text'), 'text'),
          () => settle(async () => counts.push(await store.increment(KEY, expiresAt))),
          () => settle(async () => deletions.push(await store.delete('spent'))),
        );
        expectDistinct('the counts that increment returned as the store failed', counts);
        const { length } = deletions.filter(Boolean);
        expectThat(length <= 1, 'delete to be true once at most as the store failed', `${length} times`);
      },
      lacks(harness, 'breakBackend'),
    ),
  ];
}

function countChecks(check: Define<ChallengeStore>): Check[] {
  return [
    check(
      'CHALLENGESTORE-3',
      'each key has its own count, which get gives as text',
      async (store, { clock }) => {
        for (const count of [1, 2]) {
          for (const key of NEAR_KEYS) {
            expectSame('the result of increment', await store.increment(key, clock.now() + MINUTE), count);
            expectSame('get for a count', await store.get(key), String(count));
          }
        }
      },
    ),
    check(
      'CHALLENGESTORE-3',
      'increments that race each get their own count, in a new window too',
      async (store, { clock }) => {
        for (const window of ['first', 'second']) {
          const counts = await together(30, () => store.increment(KEY, clock.now() + MINUTE));
          expectSame(
            `the results of 30 calls of increment in the ${window} window`,
            counts.sort((a, b) => a - b),
            counts.map((_, index) => index + 1),
          );
          clock.advance(MINUTE);
        }
      },
    ),
    check(
      'CHALLENGESTORE-3',
      'a count goes past what one byte holds',
      large(async (store, { clock }) => {
        for (let count = 1; count <= 300; count++)
          expectSame('the result of increment', await store.increment(KEY, clock.now() + MINUTE), count);
      }),
    ),
    check(
      'CHALLENGESTORE-4',
      'a count keeps the expiry of its first increment, and starts again from 1 after it',
      async (store, { clock }) => {
        for (const window of ['first', 'second']) {
          expectSame(
            `the count that opens the ${window} window`,
            await store.increment(KEY, clock.now() + MINUTE),
            1,
          );
          await store.increment(KEY, clock.now() + SECOND);
          clock.advance(MINUTE - 1);
          expectSame('the count 1 ms before it expires', await store.increment(KEY, clock.now() + MINUTE), 3);
          clock.advance(1);
        }
        expectSame('get for a count that expired', await store.get(KEY), null);
      },
    ),
  ];
}
