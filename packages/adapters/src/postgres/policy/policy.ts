import type {
  BatchAuthorizationEngine,
  FilteringAuthorizationEngine,
  ResourceRef,
  RotatingSessionStore,
  SubjectRef,
} from 'iam-contracts';
import type { DelegationGrantStore } from 'iam-contracts/delegation';
import type { PostgresClient } from '../pool.js';

/** Gives a subject a role or a permission, or denies it a permission. Leave out a field that does not apply. */
export interface PolicyRule {
  /** Whom the rule is for. */
  readonly subject: SubjectRef;
  /** A `deny` overrides every role and permission. */
  readonly type: 'role' | 'permission' | 'deny';
  /** The full key of the role or the permission. */
  readonly key: string;
  /** Limits the rule to one resource, as a reference or as `type:id`. */
  readonly resource?: ResourceRef | string;
  /** Limits the rule to the queries of one application. */
  readonly applicationKey?: string;
  /** When the rule ends. It is the only field that is not part of the rule's identity. */
  readonly expiresAt?: Date;
}

/**
 * A rule, with its history.
 *
 * @sealed
 */
export interface ListedRule extends PolicyRule {
  /** The one resource to which the rule is limited. */
  readonly resource?: ResourceRef;
  /** When it was added. */
  readonly addedAt: Date;
  /** Who added it, or `null` for a rule of the directory. */
  readonly addedBy: SubjectRef | null;
  /** When it was removed or replaced, or `null` if it was not. */
  readonly removedAt: Date | null;
  /** Who removed it, or `null` if nobody or the directory did. */
  readonly removedBy: SubjectRef | null;
  /** Which table holds it. Only a login or a sync changes a rule of the `directory`. */
  readonly source: 'policy' | 'directory';
}

/** One tenant, or the rules that apply in every tenant. */
export type PolicyTenant =
  | { readonly organizationId: string; readonly global?: never }
  | { readonly global: true; readonly organizationId?: never };

/** The argument of a policy's `write`. */
export type PolicyChange = PolicyTenant & {
  /** Who makes the change. This is recorded and not checked, so guard the route that calls `write`. */
  readonly by: SubjectRef;
  /** The rules to add, 100,000 at most. Each key must be in the catalog. */
  readonly add?: readonly PolicyRule[] | undefined;
  /** The rules to remove, 100,000 at most. */
  readonly remove?: readonly PolicyRule[] | undefined;
  /** Allows the change to take a required role from its last holder. */
  readonly force?: boolean | undefined;
  /** Your own client, after `BEGIN`. The change then commits with your transaction, and `timeoutMs` does not apply. */
  readonly transaction?: Pick<PostgresClient, 'query'> | undefined;
};

/** The argument of a policy's `list`. A rule is listed if it has each field that is given. */
export type PolicySearch = PolicyTenant &
  Partial<Pick<PolicyRule, 'subject' | 'type' | 'key' | 'resource'>> & {
    /** Also lists the rules that were removed, and those that have expired. */
    readonly history?: boolean;
  };

/** The argument of a policy's `offboard`. */
export type Offboarding = (
  | { readonly organizationId: string; readonly everywhere?: never }
  | { readonly everywhere: true; readonly organizationId?: never }
) &
  Pick<PolicyChange, 'by' | 'force'> & {
    /** Who is leaving. */
    readonly subject: SubjectRef;
    /** The store of their sessions, or `null` to end none. */
    readonly sessions: Pick<
      RotatingSessionStore,
      'describeForSubject' | 'revokeByHandle' | 'revokeAllForSubject'
    > | null;
    /** The store of their consents to agents, or `null` to revoke none. */
    readonly grants: Pick<DelegationGrantStore, 'listFor' | 'revoke'> | null;
  };

/**
 * Who holds which roles and permissions. {@link postgresPolicy} returns one. Each member rejects with a
 * `ContractError` if its argument is malformed, and with the database's error in an outage.
 *
 * @sealed
 */
export interface PostgresPolicy {
  /** Decides from the rules. It caches nothing, and its `listSubjects` and `listResources` reject with `unsupported`. */
  readonly engine: BatchAuthorizationEngine & FilteringAuthorizationEngine;
  /**
   * Removes rules and then adds rules, all or nothing, and returns how many changed. Adding a rule with another
   * `expiresAt` replaces it, but never shortens a deny. It rejects with the reason `last_holder` if the tenant would
   * lose the last holder of a required role.
   */
  readonly write: (change: PolicyChange) => Promise<{ readonly added: number; readonly removed: number }>;
  /** Yields a tenant's own rules, or the global ones. You can pass them to `write` as `remove`. */
  readonly list: (search: PolicySearch) => AsyncIterable<ListedRule>;
  /** Returns the subject's roles that hold throughout a tenant, including global ones and those of the directory. */
  readonly rolesOf: (holder: PolicyTenant & { readonly subject: SubjectRef }) => Promise<string[]>;
  /**
   * Removes a subject's roles and permissions in a tenant, but not its denies, and returns how many there were. It then
   * revokes the subject's consents that name the tenant, and ends its sessions in that tenant or in none. You can repeat
   * it after a failure. It rejects with the reason `last_holder` as `write` does. If roles of the directory remain, it
   * does the rest, and then rejects with the reason `directory_managed`.
   */
  readonly offboard: (offboarding: Offboarding) => Promise<{ readonly removed: number }>;
}
