import type { RotatingSessionStore } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { expectMembers } from '../kit/expect.js';
import { ADA, MANY, SECOND, times } from '../kit/probes.js';
import { inWaves, writeDuring } from '../kit/schedules.js';
import { maxSessionsOf, type SessionRegistryHarness } from './session-harness.js';
import { start } from './session-probes.js';
import { find } from './store-probes.js';

/** Pages by `OFFSET`, or in an order that a write changes, skip or repeat a session that was live throughout. */
export function pagingCheck<Adapter extends RotatingSessionStore>(
  harness: SessionRegistryHarness<Adapter>,
): Check {
  const maxSessions = maxSessionsOf(harness);
  return checksOn(harness, nothing)(
    'SESSIONSTORE-6',
    'a write during a list hides no session, and repeats none',
    large(async (store, { clock }) => {
      const started = await inWaves(times(Math.min(MANY, Math.max(1, maxSessions - 1)), String), () =>
        start(store),
      );
      const live = new Map(
        await inWaves(started, async (one) => [(await find(store, one)).handle, one] as const),
      );
      const writes: Record<string, (first: string) => Promise<unknown>> = {
        touches: (first) =>
          inWaves(
            [...live].filter(([handle], index) => handle === first || index % 10 === 9),
            ([, one]) => store.touch(one),
          ),
        async 'a revocation'(first) {
          const { id = '' } = live.get(first) ?? {};
          live.delete(first);
          await store.revokeSession(id, 'logout');
        },
        'a login': () => start(store),
      };
      for (const [what, write] of Object.entries(writes)) {
        clock.advance(SECOND);
        const listed = await writeDuring(store.describeForSubject(ADA), ({ handle }) => write(handle));
        const lasting = listed.map(({ handle }) => handle).filter((handle) => live.has(handle));
        expectMembers(
          `describeForSubject, with ${what} in its middle,`,
          lasting,
          [...live.keys()],
          () => 'a live session',
        );
      }
    }),
  );
}
