import type { SessionRef } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { expectMembers } from '../kit/expect.js';
import { MANY, SECOND, times } from '../kit/probes.js';
import { inWaves, writeDuring } from '../kit/schedules.js';
import type { AnyRegistry } from './any-sessions.js';
import { maxSessionsOf, type SessionRegistryHarness } from './session-harness.js';
import { start } from './session-probes.js';

/** One way to list ADA's sessions, by id or by handle. */
interface Pages<Adapter> {
  readonly rule: string;
  readonly member: string;
  readonly list: (registry: Adapter) => AsyncIterable<string>;
  readonly nameOf: (registry: Adapter, session: SessionRef) => Promise<string>;
}

/** Pages by `OFFSET`, or in an order that a write changes, skip or repeat a session that was live throughout. */
export function pagingCheck<Adapter extends AnyRegistry>(
  harness: SessionRegistryHarness<Adapter>,
  { rule, member, list, nameOf }: Pages<Adapter>,
): Check {
  const maxSessions = maxSessionsOf(harness);
  return checksOn(harness, nothing)(
    rule,
    'a write during a list hides no session, and repeats none',
    large(async (registry, { clock }) => {
      const started = await inWaves(times(Math.min(MANY, Math.max(1, maxSessions - 1)), String), () =>
        start(registry),
      );
      const live = new Map(
        await inWaves(started, async (one) => [await nameOf(registry, one), one] as const),
      );
      const writes: Record<string, (first: string) => Promise<unknown>> = {
        touches: (first) =>
          inWaves(
            [...live].filter(([name], index) => name === first || index % 10 === 9),
            ([, one]) => registry.touch(one),
          ),
        async 'a revocation'(first) {
          const { id = '' } = live.get(first) ?? {};
          live.delete(first);
          await registry.revokeSession(id, 'logout');
        },
        'a login': () => start(registry),
      };
      for (const [what, write] of Object.entries(writes)) {
        clock.advance(SECOND);
        const listed = await writeDuring(list(registry), write);
        const lasting = listed.filter((name) => live.has(name));
        expectMembers(
          `${member}, with ${what} in its middle,`,
          lasting,
          [...live.keys()],
          () => 'a live session',
        );
      }
    }),
  );
}
