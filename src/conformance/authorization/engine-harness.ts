import type { AuthorizationEngine } from '../../contracts/index.js';
import { EMPTY_POLICY, type Policy } from '../../internal/test-aids/policy.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { readItems } from '../../internal/values/read-items.js';
import { readBoolean, readOneOf } from '../../internal/values/read-scalar.js';
import { around, checksOn, noted, type Check, type Probe } from '../kit/check.js';
import type { BreakableHarness } from '../kit/harness.js';
import { stored } from '../kit/probes.js';
import type { Asking } from './engine-probes.js';

/** What an engine may offer beyond direct grants. */
export type EngineOffer = 'roles' | 'relations' | 'denies' | 'stepUp' | 'lists';

/**
 * The harness of an `AuthorizationEngine`. `create` seeds the engine with the given `policy`, which uses only what the
 * harness offers. Its resources are of the types `order` and `invoice`, and its relations are `editor` and `viewer`.
 */
export interface AuthorizationEngineHarness<Adapter> extends BreakableHarness<
  Adapter,
  { readonly policy: Policy }
> {
  /**
   * What the engine supports besides direct grants. Without `lists`, `listSubjects` and `listResources` must
   * reject with the code `unsupported`.
   */
  readonly offers?: readonly EngineOffer[] | undefined;
  /** The highest AAL that a permission can require in this engine. Default: AAL3. */
  readonly maxAal?: 'aal2' | 'aal3' | undefined;
  /**
   * True if the engine can only grant a role in exactly one organization: not globally, not for one
   * application, and not on one resource. Default: `false`.
   */
  readonly rolesPerOrganization?: boolean | undefined;
  /** True if `create` seeds the policy's `conditionalDenies`. It adds a check that such a deny holds when its condition cannot be evaluated. */
  readonly conditionalDenies?: boolean | undefined;
}

/** What a harness says of its engine, checked and with the defaults. */
export interface Abilities {
  readonly offers: readonly EngineOffer[];
  readonly maxAal: 'aal2' | 'aal3';
  readonly rolesPerOrganization: boolean;
  readonly conditionalDenies: boolean;
}

const OFFERS: readonly EngineOffer[] = ['roles', 'relations', 'denies', 'stepUp', 'lists'];

/** Makes a check that runs on an engine seeded with `policy`, or is skipped for want of what it `needs`. */
export type DefineOnPolicy<Adapter = AuthorizationEngine> = (
  rule: string,
  title: string,
  needs: readonly EngineOffer[],
  policy: Partial<Policy>,
  probe: Probe<Adapter, Asking>,
  skip?: string | null,
) => Check;

export function abilitiesOf<Adapter>(harness: AuthorizationEngineHarness<Adapter>): Abilities {
  const { offers, maxAal, rolesPerOrganization, conditionalDenies } = readAdapter(
    harness,
    'create',
    'harness',
  );
  return {
    offers: readItems(offers, 'offers', (offer, place) => readOneOf(OFFERS, offer, place)),
    maxAal: readOneOf(['aal2', 'aal3'], maxAal ?? 'aal3', 'maxAal'),
    rolesPerOrganization: readBoolean(rolesPerOrganization ?? false, 'rolesPerOrganization'),
    conditionalDenies: readBoolean(conditionalDenies ?? false, 'conditionalDenies'),
  };
}

export function checksOnPolicy<Adapter>(
  harness: AuthorizationEngineHarness<Adapter>,
  isBatch = false,
): DefineOnPolicy<Adapter> {
  const { offers, maxAal, rolesPerOrganization } = abilitiesOf(harness);
  return (rule, title, needs, given, probe, skip = null) => {
    const missing = needs.filter((need) => !offers.includes(need));
    // Where no role can be held everywhere, a check of such roles moves into one organization, with its queries.
    const moves = rolesPerOrganization && given.roleGrants?.some((one) => !one.organizationId) === true;
    const place = moves ? { organizationId: 'org_1' } : {};
    const roleGrants = (given.roleGrants ?? []).map((one) => ({ ...one, ...place }));
    const define = checksOn(harness, () => ({ policy: stored({ ...EMPTY_POLICY, ...given, roleGrants }) }));
    const check = define(
      rule,
      title,
      around<Probe<Adapter>>(probe, (engine, context) => probe(engine, { ...context, isBatch, place })),
      missing.length > 0 ? `the harness does not offer ${missing.join(' or ')}` : skip,
    );
    return noted(check, () => [
      rolesPerOrganization && needs.includes('roles')
        ? 'rolesPerOrganization is set, so no role is held everywhere or in a narrower place'
        : null,
      maxAal === 'aal2' && needs.includes('stepUp') ? 'maxAal is aal2, so no permission requires AAL3' : null,
    ]);
  };
}
