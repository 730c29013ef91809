import type { AuthorizationEngine } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { conditionCheck } from './engine-conditions.js';
import { grantChecks, relationChecks, stepUpChecks } from './engine-decisions.js';
import { failureChecks } from './engine-failures.js';
import { abilitiesOf, checksOnPolicy, type AuthorizationEngineHarness } from './engine-harness.js';
import { listChecks } from './engine-lists.js';
import { pageChecks } from './engine-pages.js';
import { randomChecks } from './engine-random.js';
import { reachChecks } from './engine-reach.js';

/**
 * Returns the conformance checks for an `AuthorizationEngine`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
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
  const abilities = abilitiesOf(harness);
  return [
    ...grantChecks(check),
    ...pageChecks(check),
    ...reachChecks(check, abilities),
    ...stepUpChecks(check, abilities),
    ...relationChecks(check),
    ...randomChecks(check, abilities),
    ...(abilities.conditionalDenies ? [conditionCheck(check)] : []),
    ...listChecks(check),
    ...failureChecks(harness, isBatch),
  ];
}
