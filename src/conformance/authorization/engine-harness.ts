import type { AuthorizationEngine } from '../../contracts/index.js';
import { EMPTY_POLICY, type Policy } from '../../internal/test-aids/policy.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { readItems } from '../../internal/values/read-items.js';
import { readOneOf } from '../../internal/values/read-scalar.js';
import { around, checksOn, type Check, type Probe } from '../kit/check.js';
import type { BreakableHarness } from '../kit/harness.js';
import { stored } from '../kit/probes.js';
import type { Batching } from './engine-probes.js';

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
  /** What the engine has beyond direct grants. Without `lists`, both lists must reject as `unsupported`. */
  readonly offers?: readonly EngineOffer[] | undefined;
}

const OFFERS: readonly EngineOffer[] = ['roles', 'relations', 'denies', 'stepUp', 'lists'];

/** Makes a check that runs on an engine seeded with `policy`, or is skipped for want of what it `needs`. */
export type DefineOnPolicy<Adapter = AuthorizationEngine> = (
  rule: string,
  title: string,
  needs: readonly EngineOffer[],
  policy: Partial<Policy>,
  probe: Probe<Adapter, Batching>,
  skip?: string | null,
) => Check;

export function offersOf<Adapter>(harness: AuthorizationEngineHarness<Adapter>): readonly EngineOffer[] {
  return readItems(readAdapter(harness, 'create', 'harness').offers, 'offers', (offer, place) =>
    readOneOf(OFFERS, offer, place),
  );
}

export function checksOnPolicy<Adapter>(
  harness: AuthorizationEngineHarness<Adapter>,
  isBatch = false,
): DefineOnPolicy<Adapter> {
  const offers = offersOf(harness);
  return (rule, title, needs, policy, probe, skip = null) => {
    const missing = needs.filter((need) => !offers.includes(need));
    const define = checksOn(harness, () => ({ policy: stored({ ...EMPTY_POLICY, ...policy }) }));
    return define(
      rule,
      title,
      around<Probe<Adapter>>(probe, (engine, context) => probe(engine, { ...context, isBatch })),
      missing.length > 0 ? `the harness does not offer ${missing.join(' or ')}` : skip,
    );
  };
}
