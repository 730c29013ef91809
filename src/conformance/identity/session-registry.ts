import type { SessionRegistry } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { lacks, type BreakableHarness } from '../kit/harness.js';
import { ADA, BOB, nearIds, UNKNOWN_IDS } from '../kit/probes.js';
import { breakDuring, settle, together } from '../kit/schedules.js';
import { checksOnSessions, roomOf, type SessionHarness } from './session-harness.js';
import { lifetimeChecks } from './session-lifetimes.js';
import { crowd, expectActive, start } from './session-probes.js';
import { subjectChecks } from './session-subjects.js';

/** The checks of a `SessionRegistry`. */
export function sessionRegistryChecks<Adapter extends SessionRegistry>(
  harness: BreakableHarness<Adapter> & SessionHarness<Adapter>,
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
      await expectActive(registry, session, true, 'for a new session');
      for (const id of ['', ...UNKNOWN_IDS, String(ADA)])
        expectSame(`active("${id}")`, await registry.active(id), false);
      for (const id of nearIds(session.id))
        expectSame('active for an id that nearly matches', await registry.active(id), false);
    }),
    onFailure(
      'SESSION-3',
      'no session is active while the store is down',
      async (registry) => {
        const session = await start(registry);
        await expectActive(registry, session, true, 'before the failure');
        await harness.breakBackend?.(registry);
        await expectActive(registry, session, false, 'after the store failed');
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
      async (registry) => {
        const session = await start(registry);
        await harness.breakBackend?.(registry);
        await expectRejection('revokeSession', () => registry.revokeSession(session.id, 'logout'));
        await expectRejection('revokeAllForSubject', () => registry.revokeAllForSubject(ADA, 'logout'));
      },
      cannotBreak,
    ),
    onFailure(
      'SESSION-12',
      'a list that the store’s failure hits is whole, or rejects',
      large(async (registry) => {
        const { length } = await crowd(registry, roomOf(harness));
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
