// What the checks and the lists share.
import { v1 } from '@authzed/authzed-node';
import type { Aal } from 'iam-contracts';
import type { OnError } from './on-error.js';
import { timely } from './timely.js';

export interface SpiceDbOptions {
  readonly client: Pick<
    v1.ZedPromiseClientInterface,
    'checkBulkPermissions' | 'lookupSubjects' | 'lookupResources'
  >;
  /** The relations of each resource type in the schema. SpiceDB takes any other for an error. */
  readonly relations: ReadonlyMap<string, readonly string[]>;
  /** The level that a permission needs. SpiceDB knows nothing of levels. */
  readonly requiredAal?: ReadonlyMap<string, Aal>;
  readonly timeoutMs?: number;
  readonly onError?: OnError;
}

// A cached answer could outlive a revocation.
export const consistency = v1.Consistency.create({
  requirement: { oneofKind: 'fullyConsistent', fullyConsistent: true },
});
export const orEverywhere = (part: string | null = null): (string | null)[] =>
  part === null ? [null] : [null, part];

export function has({ relations }: SpiceDbOptions, type: string, relation: string): boolean {
  return relations.get(type)?.includes(relation) ?? false;
}

export function ask<T>({ timeoutMs = 2000 }: SpiceDbOptions, call: Promise<T>): Promise<T> {
  return timely('SpiceDB', timeoutMs, call);
}
