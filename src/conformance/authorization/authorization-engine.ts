import type { AuthorizationEngine } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { grantChecks, relationChecks, stepUpChecks } from './engine-decisions.js';
import { failureChecks } from './engine-failures.js';
import { checksOnPolicy, type AuthorizationEngineHarness } from './engine-harness.js';
import { listChecks } from './engine-lists.js';
import { pageChecks } from './engine-pages.js';
import { reachChecks } from './engine-reach.js';

/** The checks of an `AuthorizationEngine`. */
export function authorizationEngineChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const check = checksOnPolicy(harness);
  return [
    ...grantChecks(check),
    ...pageChecks(check),
    ...reachChecks(check),
    ...stepUpChecks(check),
    ...relationChecks(check),
    ...listChecks(check),
    ...failureChecks(harness),
  ];
}
