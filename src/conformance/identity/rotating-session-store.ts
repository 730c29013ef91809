import type { RotatingSessionStore } from '../../contracts/index.js';
import { checksOn, nothing, type Check } from '../kit/check.js';
import { expectRejection, expectThat } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { breakUnder } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { checksOnSessions, type SessionRegistryHarness } from './session-harness.js';
import { start } from './session-probes.js';
import { registryChecks } from './session-registry.js';
import { storeChecks } from './session-store.js';
import { dumpCheck } from './store-dump.js';
import { BY_HANDLE } from './store-probes.js';
import { resumeChecks } from './store-resumes.js';
import { rotationChecks } from './store-rotations.js';

/** The harness of a `RotatingSessionStore`. */
export interface RotatingSessionStoreHarness<Adapter> extends SessionRegistryHarness<Adapter> {
  /** Returns everything that the store holds, keys included, as a string. Without it, ROTATION-7 is skipped. */
  readonly dump?: ((adapter: Adapter) => string | Promise<string>) | undefined;
}

/**
 * Returns the conformance checks for a `RotatingSessionStore`. They include the checks for a `SessionStore`, except
 * those of `listForSubject`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function rotatingSessionStoreChecks<Adapter extends RotatingSessionStore>(
  harness: RotatingSessionStoreHarness<Adapter>,
): readonly Check[] {
  const check = checksOnSessions(harness, nothing, (store, capped) => capped(store));
  return [
    ...registryChecks<Adapter>(harness, BY_HANDLE),
    ...storeChecks<Adapter>(harness, BY_HANDLE),
    ...resumeChecks(check),
    ...rotationChecks(check),
    checksOn(harness, nothing)(
      'ROTATION-6',
      'an outage rejects, and does not look like a logout',
      async (store) => {
        const { id } = await start(store);
        const results = await breakUnder(
          () => harness.breakBackend?.(original(store)),
          () => store.resume(id),
        );
        expectThat(
          !results.includes(null),
          'resume for a live session to return it or reject as the store fails',
          'null',
        );
        await expectRejection('resume', () => store.resume(id));
        await expectRejection('rotate', () => store.rotate(id));
      },
      lacks(harness, 'breakBackend'),
    ),
    dumpCheck(harness),
  ];
}
