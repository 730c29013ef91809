import { askOne } from '../common/ask-all.js';
import { filter } from './filter.js';
import { readSetup, type CreateGuardOptions } from './guard-options.js';
import type { Guard } from './guard.js';
import { questionOf } from './question.js';
import { readPrincipal } from './read-principal.js';
import { readRequirement } from './requirement.js';
import { afterEngine, beforeEngine, invalidToken, verdictOn, unauthenticated } from './rules.js';
import { GuardVerdict } from './verdict.js';
import { where } from './where.js';

/**
 * Returns a guard, which checks a principal's tenant, scopes and assurance level, asks the engine, and says how to
 * answer over HTTP.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const guard = createGuard({ engine, onError: console.error });
 * const verdict = await guard.check(principalFromSession(info), { permission: 'shop:orders.view' });
 * const response = verdict.granted ? Response.json([]) : new Response(null, verdict);
 * ```
 */
export function createGuard<Permission extends string = string>(
  options: CreateGuardOptions,
): Guard<Permission> {
  const setup = readSetup(options);
  return Object.freeze<Guard>({
    async check(given, requirement) {
      const principal = readPrincipal(given);
      const question = questionOf(
        principal,
        readRequirement(requirement),
        setup.maxStepUpAge,
        setup.clock.now(),
      );
      const ruling =
        principal === null
          ? unauthenticated(setup)
          : (beforeEngine(setup, principal, question) ??
            afterEngine(
              setup,
              principal,
              question,
              await askOne(setup, question.query, principal.delegation),
            ));
      return verdictOn(setup, principal, question, ruling);
    },
    filter: async (principal, items, requirementOf) =>
      filter(setup, readPrincipal(principal), items, requirementOf),
    where: async (principal, requirement) => where(setup, readPrincipal(principal), requirement),
    invalidToken: () => new GuardVerdict(invalidToken(setup), null),
  });
}
