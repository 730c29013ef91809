// What the checks and the lists share.
import { v1 } from '@authzed/authzed-node';
import type { Aal } from 'iam-contracts';
import { array, map } from 'valibot';
import {
  anAal,
  anyString,
  aString,
  limiting,
  SHARED,
  withFunctions,
  type Rules,
  type Settings,
} from '../internal/options.js';
import { timely } from '../internal/timely.js';

/** The options of {@link spiceDbEngine}. */
export interface SpiceDbOptions {
  /** Your client's promise API, as in `v1.NewClient(token, endpoint).promises`. */
  readonly client: Pick<
    v1.ZedPromiseClientInterface,
    'checkBulkPermissions' | 'lookupSubjects' | 'lookupResources'
  >;
  /** The relations of each resource type in your schema. The adapter asks for no other, since SpiceDB would fail. */
  readonly relations: ReadonlyMap<string, readonly string[]>;
  /** The assurance level that each permission needs. Default: AAL1. */
  readonly requiredAal?: ReadonlyMap<string, Aal> | null;
  /** How long each call may take, in milliseconds. Default: 2,000. */
  readonly timeoutMs?: number | null | undefined;
  /** Called with the cause of each unavailable decision. It cannot change the result. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

export const RULES: Rules<SpiceDbOptions> = {
  client: withFunctions('checkBulkPermissions', 'lookupSubjects', 'lookupResources'),
  relations: map(anyString, array(aString, 'an array'), 'a Map'),
  requiredAal: limiting(map(anyString, anAal, 'a Map')),
  timeoutMs: SHARED.timeoutMs,
  onError: SHARED.onError,
};

// A cached answer could outlive a revocation.
export const consistency = v1.Consistency.create({
  requirement: { oneofKind: 'fullyConsistent', fullyConsistent: true },
});
export const orEverywhere = (part: string | null = null): (string | null)[] =>
  part === null ? [null] : [null, part];

export function has({ relations }: SpiceDbOptions, type: string, relation: string): boolean {
  return relations.get(type)?.includes(relation) ?? false;
}

export function ask<T>({ timeoutMs = 2000 }: Settings<SpiceDbOptions>, call: Promise<T>): Promise<T> {
  return timely('SpiceDB', timeoutMs, () => call);
}
