import type { ReadonlyJsonObject } from '../values/json.js';
import { own } from '../values/own.js';

/**
 * The subject that a rule of a {@link Policy} is for, and where the rule applies. If you omit the
 * organization, the application or the resource, the rule applies to all of them.
 */
export interface PolicyScope {
  /** `type:id`. */
  readonly subject: string;
  /** The organization. */
  readonly organizationId?: string;
  /** The application. */
  readonly applicationKey?: string;
  /** The resource as `type:id`, or an id without a type. */
  readonly resource?: string;
}

/** What an engine under test knows, as plain data. */
export interface Policy {
  /** Permissions that subjects hold directly. */
  readonly grants: readonly (PolicyScope & { readonly permission: string })[];
  /** Permissions that subjects are denied, whatever else they hold. */
  readonly denies: readonly (PolicyScope & { readonly permission: string })[];
  /**
   * Denies that apply when the query's `context[attribute]` is greater than `above`. If the attribute is
   * missing or is not a number, the condition cannot be evaluated, and the deny applies too. The checks use
   * these only for a harness that sets `conditionalDenies`.
   */
  readonly conditionalDenies?: readonly {
    /** `type:id`. */
    readonly subject: string;
    /** The permission that is denied. */
    readonly permission: string;
    /** A key of the query's context. */
    readonly attribute: string;
    /** The greatest value that is not denied. */
    readonly above: number;
  }[];
  /** The permissions of each role. */
  readonly roles: Readonly<Record<string, readonly string[]>>;
  /** Roles that subjects hold. */
  readonly roleGrants: readonly (PolicyScope & { readonly role: string })[];
  /** Relations that subjects hold on resources, which are written `type:id`. */
  readonly relations: readonly (Omit<PolicyScope, 'applicationKey'> & {
    readonly relation: string;
    readonly resource: string;
  })[];
  /** The AAL that a permission needs, where that is more than AAL1. */
  readonly requiredAal: Readonly<Record<string, 'aal2' | 'aal3'>>;
}

export const EMPTY_POLICY: Policy = {
  grants: [],
  denies: [],
  roles: {},
  roleGrants: [],
  relations: [],
  requiredAal: {},
};

/** A query, as a {@link Policy} writes its parts. */
export type PolicyQuery = Record<'subject' | 'permission', string> &
  Record<'organizationId' | 'applicationKey' | 'resource' | 'relation', string | null> & {
    readonly context?: ReadonlyJsonObject;
  };

/** The rules of a policy that apply to a query. Any deny overrides all allows. */
export function rulesFor(
  policy: Policy,
  query: PolicyQuery,
): Record<'denies' | 'allows', { type: string; key: string }[]> {
  const { permission, relation } = query;
  const applies = (rule: PolicyScope): boolean =>
    rule.subject === query.subject &&
    (['organizationId', 'applicationKey', 'resource'] as const).every(
      (part) => (rule[part] ?? query[part]) === query[part],
    );
  const direct = (rules: Policy['grants'], type: string): { type: string; key: string }[] =>
    rules.some((rule) => rule.permission === permission && applies(rule)) ? [{ type, key: permission }] : [];
  const inForce = (policy.conditionalDenies ?? []).filter(({ attribute, above }) => {
    const value = own(query.context, attribute);
    return typeof value !== 'number' || value > above;
  });
  return {
    denies: direct([...policy.denies, ...inForce], 'deny'),
    allows: [
      ...direct(policy.grants, 'permission'),
      ...policy.roleGrants
        .filter((rule) => applies(rule) && own(policy.roles, rule.role)?.includes(permission) === true)
        .map(({ role }) => ({ type: 'role', key: role })),
      ...policy.relations
        .filter((rule) => applies(rule) && rule.relation === relation)
        .map((rule) => ({ type: 'relation', key: rule.relation })),
    ],
  };
}
