import type { SessionRegistry } from '../../contracts/index.js';
import { large, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { expectDistinct, expectSame, expectThat } from '../kit/expect.js';
import { ADA, BOB, nearIds, UNKNOWN_IDS } from '../kit/probes.js';
import { atOnceAndInTurn, together } from '../kit/schedules.js';
import { walk } from '../kit/walk.js';
import { failureChecks } from './session-failures.js';
import { checksOnSessions, type SessionRegistryHarness } from './session-harness.js';
import { lifetimeChecks } from './session-lifetimes.js';
import { crowd, expectActive, start } from './session-probes.js';
import { subjectChecks } from './session-subjects.js';
import { sessionWalk } from './session-walk.js';
import { expectListed } from './store-probes.js';

/**
 * Returns the conformance checks for a `SessionRegistry`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function sessionRegistryChecks<Adapter extends SessionRegistry>(
  harness: SessionRegistryHarness<Adapter>,
): readonly Check[] {
  const check = checksOnSessions(harness, nothing, (registry, capped) => capped(registry));
  return [
    check('SESSION-1', 'sessions that start at one moment get long, distinct ids', async (registry) => {
      const ids = (await together(20, () => start(registry))).map(({ id }) => id);
      const shortest = Math.min(...ids.map(({ length }) => length));
      expectThat(shortest >= 16, 'ids of at least 16 characters', `one of ${shortest} from start`);
      await registry.revokeAllForSubject(ADA, 'logout');
      ids.push((await start(registry)).id, (await start(registry, {}, BOB)).id);
      expectDistinct('the ids that start returned', ids);
    }),
    check('SESSION-2', 'only the exact id of a live session is active', async (registry) => {
      const session = await start(registry);
      await atOnceAndInTurn(
        [session.id, '', ...UNKNOWN_IDS, String(ADA), ...nearIds(session.id)],
        async (id) =>
          expectSame(
            `active(${sketch(id)}), where the live session is ${sketch(session)},`,
            await registry.active(id),
            id === session.id,
          ),
      );
    }),
    check(
      'SESSION-2',
      'through 300 random moves, exactly the live sessions are active',
      large(async (registry, context) => {
        const { dice, moves, recent, isLive, liveOf } = await sessionWalk(registry, context);
        await walk(dice, 300, moves, async () => {
          await Promise.all(
            recent().map((one) => expectActive(registry, one.session, isLive(one), `for ${one.name}`)),
          );
          const subject = dice.pick([ADA, BOB, null, null]);
          if (subject !== null)
            await expectListed(
              registry,
              subject,
              liveOf(subject).map(({ session }) => session),
              'now',
            );
        });
      }),
    ),
    ...lifetimeChecks(check),
    check(
      'SESSION-8',
      'revoking ends one session, and can be repeated',
      async (registry, { maxSessions }) => {
        const [first, target] = [await crowd(registry, Math.min(1, maxSessions - 2)), await start(registry)];
        const others = [
          ...first,
          ...(await crowd(registry, Math.min(1, maxSessions - 1))),
          await start(registry, {}, BOB),
        ];
        await expectActive(registry, target, true, 'before revoking');
        for (const when of ['after revoking', 'after revoking twice']) {
          await registry.revokeSession(target.id, 'logout');
          await expectActive(registry, target, false, when);
        }
        for (const id of [...UNKNOWN_IDS, ...others.flatMap((other) => nearIds(other.id))])
          await registry.revokeSession(id, 'logout');
        for (const other of others)
          await expectActive(registry, other, true, 'for a session that was not revoked');
      },
    ),
    ...failureChecks(harness),
    ...subjectChecks(check),
  ];
}
