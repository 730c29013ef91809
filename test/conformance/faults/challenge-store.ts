import { challengeStoreChecks } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';

export const challengeStores = faulty(
  {
    'cuts a key at 255 characters': 'CHALLENGESTORE-1',
    'ignores the case of a key': 'CHALLENGESTORE-1',
    'keeps the first entry under a key': 'CHALLENGESTORE-1',
    'deletes what it reads': 'CHALLENGESTORE-1',
    'rounds an expiry up to a second': 'CHALLENGESTORE-2',
    'says that it deleted an expired entry': 'CHALLENGESTORE-2',
    'sweeps away whatever is under an expired key': 'CHALLENGESTORE-2',
    'gives a count as text': 'CHALLENGESTORE-3',
    'reads a count, and then writes it': 'CHALLENGESTORE-3',
    'restarts the window on each increment': 'CHALLENGESTORE-4',
    'counts on after the window': 'CHALLENGESTORE-4',
    'answers delete with a number of rows': 'CHALLENGESTORE-5',
    'looks for an entry, and then deletes it': 'CHALLENGESTORE-5',
    'keeps a count in one byte': 'CHALLENGESTORE-3',
    'gives null when its second read fails': 'CHALLENGESTORE-6',
    'gives null when the store is down': 'CHALLENGESTORE-6',
  },
  (has) =>
    challengeStoreChecks({
      create({ clock }) {
        const rows = new Map<string, { value: string; expiresAt: number }>();
        const state = { broken: false };
        async function connect(key: string) {
          await roundTrip();
          if (state.broken) throw new Error('connection lost');
          if (has('cuts a key at 255 characters')) return key.slice(0, 255);
          return has('ignores the case of a key') ? key.toLowerCase() : key;
        }
        const live = (key: string) =>
          clock.now() < (rows.get(key)?.expiresAt ?? 0) ? rows.get(key) : undefined;
        return {
          state,
          async put(given: string, value: string, time: number) {
            const key = await connect(given);
            const expiresAt = has('rounds an expiry up to a second') ? Math.ceil(time / 1000) * 1000 : time;
            if (!(has('keeps the first entry under a key') && live(key))) rows.set(key, { value, expiresAt });
          },
          async get(given: string) {
            if (state.broken && has('gives null when the store is down')) return null;
            const key = await connect(given);
            if (has('gives null when its second read fails') && !(await connect(given).catch(() => null)))
              return null;
            const row = live(key);
            if (has('deletes what it reads')) rows.delete(key);
            if (!row && has('sweeps away whatever is under an expired key'))
              await roundTrip().then(() => rows.delete(key));
            return row?.value ?? null;
          },
          async increment(given: string, time: number): Promise<any> {
            const key = await connect(given);
            const row = has('counts on after the window') ? rows.get(key) : live(key);
            if (has('reads a count, and then writes it')) await roundTrip();
            const value = String(
              Math.min(Number(row?.value ?? 0) + 1, has('keeps a count in one byte') ? 255 : Infinity),
            );
            const expiresAt =
              !row || has('restarts the window on each increment')
                ? Math.max(time, row?.expiresAt ?? 0)
                : row.expiresAt;
            rows.set(key, { value, expiresAt });
            return has('gives a count as text') ? value : Number(value);
          },
          async delete(given: string): Promise<any> {
            const key = await connect(given);
            const found = has('says that it deleted an expired entry')
              ? rows.has(key)
              : live(key) !== undefined;
            if (has('looks for an entry, and then deletes it')) await roundTrip();
            rows.delete(key);
            return has('answers delete with a number of rows') ? Number(found) : found;
          },
        };
      },
      breakBackend: ({ state }) => (state.broken = true),
    }),
);
