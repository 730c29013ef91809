import type { SessionRegistry } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, SECOND } from '../kit/probes.js';
import { breakDuring, settle } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { eachEnding } from './endings.js';
import { checksOnSessions, maxSessionsOf, type SessionRegistryHarness } from './session-harness.js';
import { pagingCheck } from './session-paging.js';
import { crowd, expectListed, start } from './session-probes.js';

/** SESSION-12. */
export function listChecks<Adapter extends SessionRegistry>(
  harness: SessionRegistryHarness<Adapter>,
): Check[] {
  const check = checksOnSessions(harness, nothing, (registry, capped) => capped(registry));
  return [
    checksOn(harness, nothing)(
      'SESSION-12',
      'a list that the store’s failure hits is whole, or rejects',
      large(async (registry, { clock }) => {
        const { length } = await crowd(registry, maxSessionsOf(harness));
        clock.advance(SECOND);
        const during = await breakDuring(
          () => harness.breakBackend?.(original(registry)),
          registry.listForSubject(ADA),
        );
        const after = await settle(() => collect(registry.listForSubject(ADA)));
        for (const list of [during, after])
          expectSame('the length of a listForSubject that did not reject', list?.length ?? length, length);
      }),
      lacks(harness, 'breakBackend'),
    ),
    pagingCheck(harness, {
      rule: 'SESSION-12',
      member: 'listForSubject',
      async *list(registry) {
        for await (const { id } of registry.listForSubject(ADA)) yield id;
      },
      nameOf: async (_, { id }) => id,
    }),
    check(
      'SESSION-12',
      'a list holds every live session once',
      large(async (registry, { clock, maxSessions }) => {
        await expectListed(registry, ADA, [], 'before any login');
        const first = await start(registry, { idleTimeout: 60, organizationId: 'org_1' });
        const sessions = [first, ...(await crowd(registry, maxSessions - 1))];
        for (const when of ['after a touch', 'after two touches']) {
          clock.advance(50 * SECOND);
          await registry.touch(first);
          await expectListed(registry, ADA, sessions, when);
        }
      }),
    ),
    check('SESSION-12', 'a list holds no session that ended, however it did', (registry, context) =>
      eachEnding(registry, context, async ({ session, how, end }) => {
        await expectListed(registry, ADA, [session], 'in a session’s last moment');
        await expectListed(registry, ADA, await end(), how);
      }),
    ),
  ];
}
