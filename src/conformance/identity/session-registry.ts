import type { SessionRegistry } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, BOB, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { atOnceAndInTurn, breakDuring, breakUnder, RACES, settle, together } from '../kit/schedules.js';
import { walk } from '../kit/walk.js';
import { revocations } from './endings.js';
import { checksOnSessions, roomOf, type SessionRegistryHarness } from './session-harness.js';
import { lifetimeChecks } from './session-lifetimes.js';
import { crowd, expectActive, expectListed, start } from './session-probes.js';
import { subjectChecks } from './session-subjects.js';
import { sessionWalk } from './session-walk.js';

/** The checks of a `SessionRegistry`. */
export function sessionRegistryChecks<Adapter extends SessionRegistry>(
  harness: SessionRegistryHarness<Adapter>,
): readonly Check[] {
  const check = checksOnSessions(harness, nothing, (registry, capped) => capped(registry));
  const onFailure = checksOn(harness, nothing);
  const cannotBreak = lacks(harness, 'breakBackend');
  return [
    check('SESSION-1', 'sessions that start at one moment get long, distinct ids', async (registry) => {
      const ids = (await together(20, () => start(registry))).map(({ id }) => id);
      const shortest = Math.min(...ids.map(({ length }) => length));
      expectThat(shortest >= 16, 'ids of at least 16 characters', `one of ${shortest}`);
      await registry.revokeAllForSubject(ADA, 'logout');
      ids.push((await start(registry)).id, (await start(registry, {}, BOB)).id);
      expectSame('the number of distinct ids', new Set(ids).size, ids.length);
    }),
    check('SESSION-2', 'only the exact id of a live session is active', async (registry) => {
      const session = await start(registry);
      await atOnceAndInTurn(
        [session.id, '', ...UNKNOWN_IDS, String(ADA), ...nearIds(session.id)],
        async (id) =>
          expectSame(
            `active for ${id === session.id ? 'a new session' : 'an unknown id, or one that nearly matches,'}`,
            await registry.active(id),
            id === session.id,
          ),
      );
    }),
    check(
      'SESSION-2',
      'through 300 random moves, the live sessions are active and listed',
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
    onFailure(
      'SESSION-3',
      'no session is active while the store is down',
      async (registry) => {
        const session = await start(registry);
        await expectActive(registry, session, true, 'before the failure');
        const lists = await breakUnder(
          () => harness.breakBackend?.(registry),
          () => collect(registry.listForSubject(ADA)),
        );
        await expectActive(registry, session, false, 'after the store failed');
        for (const { length } of lists) expectSame('the length of a list that did not reject', length, 1);
      },
      cannotBreak,
    ),
    ...lifetimeChecks(check),
    check('SESSION-8', 'revoking ends one session, and can be repeated', async (registry, { room }) => {
      const [first, target] = [await crowd(registry, Math.min(1, room - 2)), await start(registry)];
      const others = [
        ...first,
        ...(await crowd(registry, Math.min(1, room - 1))),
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
    }),
    onFailure(
      'SESSION-9',
      'revoking rejects while the store is down',
      large(async (registry) => {
        for (const [name, aim] of harness.restoreBackend ? revocations(registry) : []) {
          for (const race of RACES) {
            const session = await start(registry);
            const revoke = await aim(session);
            const resolved: unknown[] = [];
            await race(
              () => settle(async () => resolved.push(await revoke())),
              async () => harness.breakBackend?.(registry),
            );
            await harness.restoreBackend?.(registry);
            if (resolved.length === 0) await revoke();
            await expectActive(
              registry,
              session,
              false,
              `after ${name} ${resolved.length > 0 ? 'resolved as the store failed' : 'failed and was repeated'}`,
            );
          }
        }
        const session = await start(registry);
        await harness.breakBackend?.(registry);
        await expectRejection('revokeSession', () => registry.revokeSession(session.id, 'logout'));
        await expectRejection('revokeAllForSubject', () => registry.revokeAllForSubject(ADA, 'logout'));
      }),
      cannotBreak,
    ),
    onFailure(
      'SESSION-12',
      'a list that the store’s failure hits is whole, or rejects',
      large(async (registry, { clock }) => {
        const { length } = await crowd(registry, roomOf(harness));
        clock.advance(SECOND);
        const during = await breakDuring(
          () => harness.breakBackend?.(registry),
          registry.listForSubject(ADA),
        );
        const after = await settle(() => collect(registry.listForSubject(ADA)));
        for (const list of [during, after])
          expectSame('the length of a list that did not reject', list?.length ?? length, length);
      }),
      cannotBreak,
    ),
    ...subjectChecks(check),
  ];
}
