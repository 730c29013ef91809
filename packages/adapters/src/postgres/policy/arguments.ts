// Reads what the members of a policy are called with.
import { ContractError, ResourceRef } from 'iam-contracts';
import {
  array,
  exactOptional,
  instance,
  literal,
  nullish,
  optional,
  picklist,
  union,
  unknown,
} from 'valibot';
import {
  aBoolean,
  aString,
  aSubject,
  check,
  invalid,
  objectWith,
  readAt,
  rule,
  type Rules,
} from '../../internal/options.js';
import type { ListedRule, PolicyRule } from './policy.js';

/** A rule as its columns. */
export interface RuleRow {
  readonly subject: string;
  readonly type: PolicyRule['type'];
  readonly key: string;
  readonly resource: string | null;
  readonly application_key: string | null;
  readonly expires_at: string | null;
}

const MAX_RULES = 100_000;

/** The names that a query accepts. A rule with another could never apply. */
const aName = rule(
  'a string of 1 to 255 characters with no control characters',
  (value) => typeof value === 'string' && /^[^\p{Cc}\p{Cs}]{1,255}$/u.test(value),
);
const aResource = union([instance(ResourceRef), aString], 'a ResourceRef or "type:id"');
const aType = picklist(['role', 'permission', 'deny'], 'role, permission or deny');
const aDate = rule(
  'a Date in the years 1 to 9999',
  (value) => value instanceof Date && value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999,
);

export const TENANT_KEYS = {
  organizationId: exactOptional(aName),
  global: exactOptional(literal(true, 'true')),
};
export const CHANGE_KEYS = { by: aSubject, force: nullish(aBoolean) };
// A field that is present and empty would otherwise widen a rule, or a search whose results are then removed.
export const SEARCH_KEYS = {
  subject: exactOptional(aSubject),
  type: exactOptional(aType),
  key: exactOptional(aName),
  resource: exactOptional(aResource),
};

const RULE_KEYS: Rules<ListedRule> = {
  ...SEARCH_KEYS,
  subject: aSubject,
  type: aType,
  key: aName,
  applicationKey: exactOptional(aName),
  expiresAt: exactOptional(aDate),
  addedAt: optional(unknown()),
  addedBy: optional(unknown()),
  removedAt: optional(unknown()),
  removedBy: optional(unknown()),
  source: optional(unknown()),
};
const someRules = array(objectWith(RULE_KEYS), 'an array of rules');

/** Returns the tenant that an argument names, or `null` if it has the key `all` instead. */
export function tenantOf(
  argument: { readonly organizationId?: string },
  all: 'global' | 'everywhere',
): string | null {
  const { organizationId = null } = argument;
  if ((organizationId === null) !== all in argument)
    throw invalid(
      ['organizationId'],
      `expected either this or ${all}: true, got ${all in argument ? 'both' : 'neither'}`,
    );
  return organizationId;
}

export function resourceOf(resource: PolicyRule['resource'], ...place: (string | number)[]): string | null {
  if (resource === undefined) return null;
  return readAt([...place, 'resource'], () => String(ResourceRef.parse(String(resource))));
}

export function rowsOf(rules: readonly PolicyRule[], place: string): RuleRow[] {
  if (rules.length > MAX_RULES)
    throw new ContractError('limit_exceeded', [
      { path: [place], message: `expected at most ${MAX_RULES} rules, got ${rules.length}` },
    ]);
  check(someRules, rules, place);
  return rules.map(({ subject, type, key, resource, applicationKey, expiresAt }, index) => ({
    subject: String(subject),
    type,
    key,
    resource: resourceOf(resource, place, index),
    application_key: applicationKey ?? null,
    expires_at: expiresAt?.toISOString() ?? null,
  }));
}
