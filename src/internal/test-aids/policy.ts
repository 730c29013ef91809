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

/** A rule that applies to a query, if its `resource` is the query's or it has none. */
export interface Match {
  readonly type: string;
  readonly key: string;
  readonly resource: string | undefined;
}

/** The rules of a policy that apply to a query on one resource or another. */
export function matchesOf(policy: Policy, query: Omit<PolicyQuery, 'resource'>): Match[] {
  const { permission, relation } = query;
  const applies = (rule: PolicyScope): boolean =>
    rule.subject === query.subject &&
    (['organizationId', 'applicationKey'] as const).every(
      (part) => (rule[part] ?? query[part]) === query[part],
    );
  const direct = (rules: Policy['grants'], type: string): Match[] =>
    rules
      .filter((rule) => rule.permission === permission && applies(rule))
      .map(({ resource }) => ({ type, key: permission, resource }));
  const inForce = (policy.conditionalDenies ?? []).filter(({ attribute, above }) => {
    const value = own(query.context, attribute);
    return typeof value !== 'number' || value > above;
  });
  return [
    ...direct([...policy.denies, ...inForce], 'deny'),
    ...direct(policy.grants, 'permission'),
    ...policy.roleGrants
      .filter((rule) => applies(rule) && own(policy.roles, rule.role)?.includes(permission) === true)
      .map(({ role, resource }) => ({ type: 'role', key: role, resource })),
    ...policy.relations
      .filter((rule) => applies(rule) && rule.relation === relation)
      .map((rule) => ({ type: 'relation', key: rule.relation, resource: rule.resource })),
  ];
}

/** The rules of a policy that apply to a query, once each. Any deny overrides all allows. */
export function rulesFor(
  policy: Policy,
  query: PolicyQuery,
): Record<'denies' | 'allows', { type: string; key: string }[]> {
  const here = matchesOf(policy, query).filter(
    ({ resource }) => (resource ?? query.resource) === query.resource,
  );
  const rules = [...new Map(here.map(({ type, key }) => [`${type} ${key}`, { type, key }])).values()];
  return {
    denies: rules.filter(({ type }) => type === 'deny'),
    allows: rules.filter(({ type }) => type !== 'deny'),
  };
}
