import { readSubject } from '../common/readers.js';
import { FeatureContext, type FeatureGate } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readItems } from '../internal/values/read-items.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readName } from '../internal/values/read-text.js';
import { askPermission } from './ask-permission.js';
import { readSetup, type CreateFeatureGateOptions } from './gate-options.js';
import { resolveFeature, resolveForRoles } from './resolve-feature.js';

/**
 * Returns a `FeatureGate`, and so also a `FeatureScope`, that answers from a governance config. To change the config,
 * create a new gate.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const config = parseGovernanceConfig({ features: { pim: { roles: { 'shop:admin': { enabled: 'on' } } } } });
 * const { granted } = await createFeatureGate({ config, engine }).evaluate({
 *   context: new FeatureContext({ feature: 'pim', subject: info.subject }),
 *   actor: info.subject,
 *   roleKeys: ['shop:clerk', 'shop:admin'],
 * });
 * ```
 */
export function createFeatureGate(options: CreateFeatureGateOptions): FeatureGate {
  const setup = readSetup(options);
  return Object.freeze<FeatureGate>({
    isEnabled: async (context) => resolveFeature(setup.config, context).enabled,
    mode: async (context) => resolveFeature(setup.config, context).mode,
    async isPermitted(context, actor) {
      const where = readValue(FeatureContext, context, 'context');
      return (await askPermission(setup, where, readSubject(actor, 'actor'))).granted;
    },
    async evaluate(request) {
      const fields = readOptions(request, ['context', 'actor', 'roleKeys']);
      const context = readValue(FeatureContext, fields.context, 'context');
      const actor = readSubject(fields.actor, 'actor');
      const roleKeys =
        fields.roleKeys ?? refuse('roleKeys', 'all of the subject’s roles, or [] for none', 'none');
      const resolved = resolveForRoles(setup.config, context, readItems(roleKeys, 'roleKeys', readName));
      if (context.subject === null)
        refuse(['context', 'subject'], 'the subject whose settings apply', 'none');
      const decision = resolved.enabled ? await askPermission(setup, context, actor) : null;
      return Object.freeze({ granted: decision?.granted === true, ...resolved, decision });
    },
  });
}
