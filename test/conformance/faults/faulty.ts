import type { Check } from 'iam-contracts/conformance';

/** An adapter that is sound, until one fault is switched on. */
export interface Faulty<Fault extends string = string> {
  /** Each fault, and the rule that it breaks. */
  faults: Record<Fault, string>;
  /** `adapt` may change the harness first. */
  checks: (
    has: (fault: Fault) => boolean,
    adapt?: <Harness>(harness: Harness) => Harness,
  ) => readonly Check[];
}

export const faulty = <Fault extends string>(
  faults: Record<Fault, string>,
  checks: Faulty<NoInfer<Fault>>['checks'],
) => ({ faults, checks }) as Faulty;

/** A round trip to a server. */
export const roundTrip = () => new Promise((resolve) => setImmediate(resolve));

export const asItIs = <Harness>(harness: Harness) => harness;
