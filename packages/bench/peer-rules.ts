// What the peers share. They skip our limits, PHP's odd shapes, and the tests for camelCase keys, raw addresses and
// duplicate keys, which favours them.
import type { Kind, Parsers } from './inputs.js';

export const NAME = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
export const TYPE = /^[^\p{Cc}\p{Cs}\s:]{1,255}$/u;
export const HASH = /^\S{1,255}$/;
export const KEY = /^[a-z][a-z0-9_.-]*$/;
export const AALS = ['aal1', 'aal2', 'aal3'] as const;
export const FEATURES = [
  'access_review',
  'access_request',
  'pim',
  'sod',
  'least_privilege',
  'anomaly_detection',
] as const;
export const STATUSES = ['provisioned', 'linked', 'pending', 'conflict', 'denied'] as const;
export const MAX_TIMEOUT = 34_560_000;
export const RISKS = ['low', 'medium', 'high', 'critical'] as const;
export const APP_TYPES = ['laravel', 'spa', 'mobile', 'service'] as const;
export const SCHEMA = 'laravel-iam.manifest.v2';

export function toResource(text: string): unknown {
  const colon = text.indexOf(':');
  return colon < 0 ? text : Object.freeze({ type: text.slice(0, colon), id: text.slice(colon + 1) });
}

export interface Keyed {
  readonly permissions: readonly { readonly key: string }[];
  readonly roles: readonly {
    readonly key: string;
    readonly permissions?: readonly string[] | null | undefined;
  }[];
}

/** Keys are unique, and references are declared. */
export function isConsistent({ permissions, roles }: Keyed): boolean {
  const declared = new Set(permissions.map(({ key }) => key));
  return (
    declared.size === permissions.length &&
    new Set(roles.map(({ key }) => key)).size === roles.length &&
    roles.every((role) => (role.permissions ?? []).every((key) => declared.has(key)))
  );
}

/** For the peers that only validate. */
export function frozenCopy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy));
  const copy: Record<string, unknown> = {};
  for (const key in value) copy[key] = frozenCopy((value as typeof copy)[key]);
  return Object.freeze(copy);
}

/** A peer's parsers, from its schemas. It reads text through `JSON.parse`. */
export function parsersOf<Schema>(
  schemas: Record<Exclude<Kind, 'manifestText'>, Schema>,
  parserOf: (schema: Schema, kind: string) => (input: unknown) => unknown,
): Parsers {
  const parsers = Object.fromEntries(
    Object.entries(schemas).map(([kind, schema]) => [kind, parserOf(schema, kind)]),
  ) as Parsers;
  return { ...parsers, manifestText: (text) => parsers.manifest(JSON.parse(text as string)) };
}
