import type { SessionRef, SessionRegistry } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { expectRejection, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, BOB } from '../kit/probes.js';
import { RACES, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { revocations, revokedSessions } from './endings.js';
import type { SessionRegistryHarness } from './session-harness.js';
import { expectActive, start } from './session-probes.js';

/** SESSION-3 and SESSION-9. */
export function failureChecks<Adapter extends SessionRegistry>(
  harness: SessionRegistryHarness<Adapter>,
): Check[] {
  const onFailure = checksOn(harness, nothing);
  const cannotBreak = lacks(harness, 'breakBackend');
  return [
    onFailure(
      'SESSION-3',
      'no session is active while the store is down',
      async (registry) => {
        const session = await start(registry);
        await expectActive(registry, session, true, 'before the failure');
        await harness.breakBackend?.(original(registry));
        await expectActive(registry, session, false, 'after the store failed');
      },
      cannotBreak,
    ),
    onFailure(
      'SESSION-3',
      'a failure in the middle of a read revives no revoked session',
      async (registry) => {
        const revoked = await revokedSessions(registry);
        await throughFailure(
          () => harness.breakBackend?.(original(registry)),
          ...revoked.map(
            ({ session, how }) =>
              async () =>
                expectSame(
                  `active ${how}, as the store failed,`,
                  (await settle(() => registry.active(session.id))) ?? false,
                  false,
                ),
          ),
        );
      },
      cannotBreak,
    ),
    onFailure(
      'SESSION-9',
      'revoking rejects while the store is down',
      large(async (registry, { note }) => {
        if (harness.restoreBackend === undefined)
          note('the harness has no restoreBackend, so no login or revocation is broken in its middle');
        for (const [name, aim] of harness.restoreBackend ? revocations(registry) : []) {
          for (const race of RACES) {
            const session = await start(registry);
            const revoke = await aim(session);
            const resolved: unknown[] = [];
            await race(
              () => settle(async () => resolved.push(await revoke())),
              async () => harness.breakBackend?.(original(registry)),
            );
            await harness.restoreBackend?.(original(registry));
            if (resolved.length === 0) await revoke();
            await expectActive(
              registry,
              session,
              false,
              `after ${name} ${resolved.length > 0 ? 'resolved as the store failed' : 'failed and was repeated'}`,
            );
          }
        }
        // A login that half succeeds must not leave a session that its subject's index lacks.
        for (const race of harness.restoreBackend ? RACES : []) {
          const started: SessionRef[] = [];
          await race(
            () => settle(async () => started.push(await start(registry, {}, BOB))),
            async () => harness.breakBackend?.(original(registry)),
          );
          await harness.restoreBackend?.(original(registry));
          await registry.revokeAllForSubject(BOB, 'offboarded');
          for (const one of started)
            await expectActive(
              registry,
              one,
              false,
              'after revokeAllForSubject, for a session that started as the store failed,',
            );
        }
        const session = await start(registry);
        await harness.breakBackend?.(original(registry));
        await expectRejection('revokeSession', () => registry.revokeSession(session.id, 'logout'));
        await expectRejection('revokeAllForSubject', () => registry.revokeAllForSubject(ADA, 'logout'));
      }),
      cannotBreak,
    ),
  ];
}
