import type { ChallengeStore } from '../../step-up/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { diceOf, walk } from '../kit/walk.js';

export function storeWalkCheck(check: Define<ChallengeStore>): Check {
  return check(
    'CHALLENGESTORE-2',
    'through 400 random moves, each key has what was last written, until that expires',
    large(async (store, { clock }) => {
      const dice = diceOf(1);
      const [texts, counts] = [
        ['text 1', 'text 2'],
        ['count 1', 'count 2'],
      ];
      const entries = new Map<string, { value: string; expiresAt: number }>();
      const valueOf = (key: string): string | null =>
        clock.now() < (entries.get(key)?.expiresAt ?? 0) ? (entries.get(key)?.value ?? null) : null;
      async function put(): Promise<string> {
        const [key, value, lifetime] = [
          dice.pick(texts),
          dice.pick(['', '0', 'null', 'text']),
          dice.pick([0, 1500, 5000, 20_000]),
        ];
        await store.put(key, value, clock.now() + lifetime);
        entries.set(key, { value, expiresAt: clock.now() + lifetime });
        return `put "${key}" for ${lifetime} ms`;
      }
      async function increment(): Promise<string> {
        const [key, lifetime] = [dice.pick(counts), dice.pick([1500, 5000, 20_000])];
        const count = Number(valueOf(key)) + 1;
        expectSame(`increment of "${key}"`, await store.increment(key, clock.now() + lifetime), count);
        entries.set(key, {
          value: `${count}`,
          expiresAt: count === 1 ? clock.now() + lifetime : (entries.get(key)?.expiresAt ?? 0),
        });
        return `increment "${key}" for ${lifetime} ms`;
      }
      async function remove(): Promise<string> {
        const key = dice.pick([...texts, ...counts]);
        expectSame(`delete of "${key}"`, await store.delete(key), valueOf(key) !== null);
        entries.delete(key);
        return `delete "${key}"`;
      }
      const wait = async (pause = dice.pick([500, 1500, 4000])): Promise<string> => (
        clock.advance(pause),
        `wait ${pause} ms`
      );
      // Not every key each time, since a read may tidy away what a later move would trip on.
      const compare = async (key = dice.pick([...texts, ...counts])): Promise<void> =>
        expectSame(`get for "${key}"`, await store.get(key), valueOf(key));
      await walk(dice, 400, [put, put, increment, increment, remove, wait, wait], () =>
        Promise.all([compare(), compare()]),
      );
    }),
  );
}
