import { HIGH_IMPACT_VERBS, inferRisk, toKey } from './keys.js';

const VERBS = [...HIGH_IMPACT_VERBS, 'purge', 'remove', 'erase'].join('|');
// Some apps write `forceDelete` and `deleteAny` in lower case, as one word.
const HIGH_IMPACT_WORD = new RegExp(`^(force|bulk|mass)?(${VERBS})(any|all)?$`, 'i');
const WORD = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;

/**
 * Returns `high` if any word of a name is an English verb such as `delete` or `refund`, and otherwise `low`.
 * It is never lower than {@link inferRisk}. Pass it as the `riskOf` of {@link generateManifest}.
 *
 * @throws A `ContractError` if the name is not a string.
 *
 * @example
 * ```ts
 * suggestRisk('force_delete_any_order'); // 'high'
 * suggestRisk('DeleteAny:Order'); // 'high'
 * suggestRisk('view_deleted_orders'); // 'low'
 * ```
 */
export function suggestRisk(name: string): 'low' | 'high' {
  if (inferRisk(toKey(name)) === 'high') return 'high';
  for (const [word] of name.matchAll(WORD)) if (HIGH_IMPACT_WORD.test(word)) return 'high';
  return 'low';
}
