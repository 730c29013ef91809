import type { RotatingSessionStore } from '../../contracts/index.js';
import { nothing, type Check } from '../kit/check.js';
import { checksOnSessions, type SessionRegistryHarness } from './session-harness.js';
import { sessionRegistryChecks } from './session-registry.js';
import { dumpCheck } from './store-dump.js';
import { outageChecks } from './store-failures.js';
import { handleChecks } from './store-handles.js';
import { pagingCheck } from './store-paging.js';
import { raiseChecks } from './store-raises.js';
import { describeChecks, findChecks } from './store-reads.js';
import { resumeChecks } from './store-resumes.js';
import { rotationChecks } from './store-rotations.js';

/** The harness of a `RotatingSessionStore`. */
export interface RotatingSessionStoreHarness<Adapter> extends SessionRegistryHarness<Adapter> {
  /** Returns everything that the store holds, keys included, as a string. Without it, ROTATION-7 is skipped. */
  readonly dump?: ((adapter: Adapter) => string | Promise<string>) | undefined;
}

/**
 * Returns the conformance checks for a `RotatingSessionStore`. They include the checks for a `SessionRegistry`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function rotatingSessionStoreChecks<Adapter extends RotatingSessionStore>(
  harness: RotatingSessionStoreHarness<Adapter>,
): readonly Check[] {
  const check = checksOnSessions(harness, nothing, (store, capped) => capped(store));
  return [
    ...sessionRegistryChecks(harness),
    ...findChecks(check),
    ...handleChecks(check),
    ...raiseChecks(check),
    ...describeChecks(check),
    pagingCheck(harness),
    ...resumeChecks(check),
    ...rotationChecks(check),
    ...outageChecks(harness),
    dumpCheck(harness),
  ];
}
