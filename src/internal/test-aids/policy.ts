/** Whom a rule of a {@link Policy} is for, and where. A place that is left out means everywhere. */
export interface PolicyScope {
  /** `type:id`. */
  readonly subject: string;
  /** The organization. */
  readonly organizationId?: string;
  /** The application. */
  readonly applicationKey?: string;
  /** `type:id`, or a bare id. */
  readonly resource?: string;
}

/** What an engine under test knows, as plain data. */
export interface Policy {
  /** Permissions that subjects hold directly. */
  readonly grants: readonly (PolicyScope & { readonly permission: string })[];
  /** Permissions that subjects are refused, whatever else they hold. */
  readonly denies: readonly (PolicyScope & { readonly permission: string })[];
  /** The permissions of each role. */
  readonly roles: Readonly<Record<string, readonly string[]>>;
  /** Roles that subjects hold. */
  readonly roleGrants: readonly (PolicyScope & { readonly role: string })[];
  /** Relations that subjects hold on resources, which are written `type:id`. */
  readonly relations: readonly (Omit<PolicyScope, 'applicationKey'> & {
    readonly relation: string;
    readonly resource: string;
  })[];
  /** The level that a permission needs, where that is more than AAL1. */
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
