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

/** Runs a query anew for each page of 500, as `LIMIT` and `OFFSET` do. */
export async function* byOffset<Row>(query: () => readonly Row[]) {
  for (let offset = 0; offset < query().length; offset += 500) yield* query().slice(offset, offset + 500);
}
