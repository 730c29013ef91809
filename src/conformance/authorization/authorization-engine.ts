import type { AuthorizationEngine } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { grantChecks, relationChecks, stepUpChecks } from './engine-decisions.js';
import { failureChecks } from './engine-failures.js';
import { checksOnPolicy, offersOf, type AuthorizationEngineHarness } from './engine-harness.js';
import { listChecks } from './engine-lists.js';
import { pageChecks } from './engine-pages.js';
import { randomChecks } from './engine-random.js';
import { reachChecks } from './engine-reach.js';

/** The checks of an `AuthorizationEngine`. */
export function authorizationEngineChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  return engineChecks(harness, false);
}

export function engineChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
  isBatch: boolean,
): Check[] {
  const check = checksOnPolicy(harness, isBatch);
  return [
    ...grantChecks(check),
    ...pageChecks(check),
    ...reachChecks(check),
    ...stepUpChecks(check),
    ...relationChecks(check),
    ...randomChecks(check, offersOf(harness)),
    ...listChecks(check),
    ...failureChecks(harness),
  ];
}
