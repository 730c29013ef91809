// Several parties have a say in a delegated check. This collects their decisions, and makes one of them.
import { askEngine } from '../common/ask-engine.js';
import { Aal, Decision } from '../contracts/index.js';
import type { DelegationSetup } from './engine-options.js';

export interface Opinion {
  /** Who decided, as the explanation names them. */
  readonly party: string;
  readonly decision: Decision;
}

/** Never rejects. Of the parties, only the engine can return something other than a decision. */
export async function opinionOf(
  { onError }: DelegationSetup,
  party: string,
  ask: () => unknown,
): Promise<Opinion> {
  return { party, decision: await askEngine(ask, 'engine', onError) };
}

export function isDenial({ decision }: Opinion): boolean {
  return decision.outcome === 'deny' && !decision.unavailable;
}

/** The ways to refuse, from the one that beats all others. */
const REFUSALS = [
  ['denied', isDenial, 'deny'],
  ['could not decide', ({ decision }) => decision.unavailable, 'unavailable'],
  ['requires AAL3', ({ decision }) => decision.requiredAal === Aal.AAL3, 'stepUp'],
  ['requires AAL2', ({ decision }) => decision.requiredAal === Aal.AAL2, 'stepUp'],
  ['requires a step-up', ({ decision }) => !decision.granted, 'stepUp'],
] as const satisfies readonly (readonly [string, (opinion: Opinion) => boolean, keyof typeof Decision])[];

/** Returns the strongest refusal, which names each party that made it. If all allow, it returns the first decision. */
export function combine(opinions: readonly Opinion[]): Decision {
  for (const [verb, applies, factory] of REFUSALS) {
    const refusers = opinions.filter(applies);
    if (refusers[0] === undefined) continue;
    const { decisionId, policyVersion, matched, failedConditions, requiredAal } = refusers[0].decision;
    const explanation = refusers.flatMap(({ party, decision }) => [
      `${party} ${verb}`,
      ...decision.explanation,
    ]);
    const details = { decisionId, policyVersion, matched, failedConditions, explanation };
    if (refusers.some(({ decision }) => decision.delegationEnded))
      return Decision.deny({ ...details, delegationEnded: true });
    return Decision[factory](requiredAal === null ? details : { ...details, requiredAal });
  }
  return opinions[0]?.decision ?? Decision.deny();
}
