import { under } from '../../internal/errors/refuse.js';
import { applicationOf } from '../../internal/values/application-of.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import type { ReadonlyJsonObject } from '../../internal/values/json.js';
import { readJsonObject } from '../../internal/values/read-json-object.js';
import { optional, readBoolean, readCount } from '../../internal/values/read-scalar.js';
import { readId, readName } from '../../internal/values/read-text.js';
import { sameJson } from '../../internal/values/same-json.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, aalFromString, readAal } from '../assurance/aal.js';
import type { ResourceRef } from '../support/resource-ref.js';
import { readSubject, SubjectRef, type SubjectRefJSON } from '../support/subject-ref.js';
import {
  readResource,
  refuseDelegation,
  resourceFromWire,
  unlessEmpty,
  userByDefault,
} from './query-parts.js';
import { NO_PROPERTIES, optionalProperties, type QueryProperties } from './query-properties.js';

/** The options of the {@link DecisionQuery} constructor. */
export interface DecisionQueryOptions {
  /** The subject who wants to act. */
  readonly subject: SubjectRef;
  /** The permission's full key, such as `shop:orders.refund`. */
  readonly permission: string;
  /** The tenant. Without it, only rules that name no organization apply. */
  readonly organizationId?: string | null;
  /**
   * The application. It defaults to the part of the permission before its first colon. With `null`, only rules that name
   * no application apply.
   */
  readonly applicationKey?: string | null;
  /** The resource: a reference, a `type:id` string, or an id without a type. */
  readonly resource?: ResourceRef | string | null;
  /**
   * A subject who holds this relation on the resource is allowed, whatever the permission is. So never take
   * it from a request.
   */
  readonly relation?: string | null | undefined;
  /**
   * Facts for the policy's conditions, such as an amount. It is copied, and may have 10,000 JSON values and
   * 32 levels of nesting. Default: `{}`.
   */
  readonly context?: ReadonlyJsonObject | null;
  /**
   * Attributes of the subject, the action and the resource. Each of the three is copied, and has the same
   * limits as `context`. Default: none.
   */
  readonly properties?: { readonly [Part in keyof QueryProperties]?: ReadonlyJsonObject | null } | null;
  /** The AAL that the subject holds. Default: AAL1. */
  readonly currentAal?: Aal | null | undefined;
  /** Asks the engine to say why. Default: `false`. */
  readonly explain?: boolean | null | undefined;
  /** The oldest policy version that may answer. */
  readonly minPolicyVersion?: number | null;
}

/** The wire form of a {@link DecisionQuery}: the body of `POST /api/iam/v1/decisions/check`. */
export interface DecisionQueryJSON {
  /** The subject who wants to act. */
  readonly subject: SubjectRefJSON;
  /** The permission's full key. */
  readonly permission: string;
  /** The organization's id. */
  readonly organization: string | null;
  /** The application's key. */
  readonly application: string | null;
  /** The resource as `type:id`, or an id without a type. */
  readonly resource: string | null;
  /** Facts for the policy's conditions. */
  readonly context: ReadonlyJsonObject;
  /** The AAL that the subject holds. */
  readonly current_aal: Aal;
  /** Whether the engine should say why. */
  readonly explain: boolean;
  /** Present only when set. */
  readonly relation?: string;
  /** Present only when set. */
  readonly min_policy_version?: number;
  /** Present only when the query has properties. */
  readonly properties?: QueryProperties;
}

const NAMES = {
  subject: 'subject',
  permission: 'permission',
  organizationId: 'organization',
  applicationKey: 'application',
  resource: 'resource',
  context: 'context',
  currentAal: 'current_aal',
  explain: 'explain',
  relation: 'relation',
  minPolicyVersion: 'min_policy_version',
  properties: 'properties',
};
const KEYS = /* @__PURE__ */ keysOf(NAMES);
const LIMITING = [
  'organizationId',
  'applicationKey',
  'resource',
  'context',
  'properties',
  'minPolicyVersion',
];
// Other values spell these two so on the wire. Ignoring them here would drop the tenant.
const WIRE_KEYS = /* @__PURE__ */ keysOf(NAMES, {
  organization_id: 'organization',
  application_key: 'application',
});

/**
 * A question for an {@link AuthorizationEngine}: may this subject use this permission here?
 *
 * @example
 * ```ts
 * new DecisionQuery({ subject: new SubjectRef('user', 42), permission: 'shop:orders.view' });
 * ```
 *
 * @sealed
 */
export class DecisionQuery extends ValueObject {
  /** The subject who wants to act. */
  declare readonly subject: SubjectRef;
  /** The permission's full key. */
  declare readonly permission: string;
  /** The tenant. */
  declare readonly organizationId: string | null;
  /** The application. */
  declare readonly applicationKey: string | null;
  /** The resource. A string here is an id without a type, and has no colon. */
  declare readonly resource: ResourceRef | string | null;
  /** A relation on the resource that also allows the query. */
  declare readonly relation: string | null;
  /** Facts for the policy's conditions. */
  declare readonly context: ReadonlyJsonObject;
  /** The AAL that the subject holds. */
  declare readonly currentAal: Aal;
  /** Whether the engine should say why. */
  declare readonly explain: boolean;
  /** The oldest policy version that may answer. */
  declare readonly minPolicyVersion: number | null;
  /** Attributes of the subject, the action and the resource. Each is empty by default. */
  declare readonly properties: QueryProperties;

  /**
   * Only `subject` and `permission` are required. Throws a {@link ContractError} if an option is malformed.
   */
  constructor(options: DecisionQueryOptions) {
    super(DecisionQuery);
    const fields = readOptions(options, KEYS.options, LIMITING);
    this.subject = readSubject(fields.subject, 'subject');
    this.permission = readName(fields.permission, 'permission');
    this.organizationId = optional(readId, fields.organizationId, 'organizationId');
    this.applicationKey =
      fields.applicationKey === undefined
        ? applicationOf(this.permission)
        : optional(readName, fields.applicationKey, 'applicationKey');
    this.resource = optional(readResource, fields.resource, 'resource');
    this.relation = optional(readName, fields.relation, 'relation');
    this.context = readJsonObject(fields.context ?? {}, 'context');
    this.currentAal = readAal(fields.currentAal ?? Aal.AAL1, 'currentAal');
    this.explain = readBoolean(fields.explain ?? false, 'explain');
    this.minPolicyVersion = optional(readCount, fields.minPolicyVersion, 'minPolicyVersion');
    this.properties = optionalProperties(fields.properties) ?? NO_PROPERTIES;
    Object.freeze(this);
  }

  /**
   * Returns true for a query with the same content. The order of the keys in its context and properties is
   * ignored.
   */
  override equals(other: unknown): boolean {
    return other instanceof DecisionQuery && sameJson(this.toJSON(), other.toJSON());
  }

  /** Returns the wire form. */
  toJSON(): DecisionQueryJSON {
    return {
      subject: this.subject.toJSON(),
      permission: this.permission,
      organization: this.organizationId,
      application: this.applicationKey,
      resource: this.resource?.toString() ?? null,
      context: this.context,
      current_aal: this.currentAal,
      explain: this.explain,
      ...(this.relation !== null && { relation: this.relation }),
      ...(this.minPolicyVersion !== null && { min_policy_version: this.minPolicyVersion }),
      ...(this.properties !== NO_PROPERTIES && { properties: this.properties }),
    };
  }

  /**
   * Returns the query that a parsed wire form describes, or throws a {@link ContractError}.
   *
   * It reads a body as Laravel IAM does. A subject without a type is a `user`, an unknown `current_aal` is
   * AAL1, an empty string in an optional field counts as absent, and `object` is used when there is no
   * `resource`. It throws for a body with `actors` or a `delegation_grant_id`, because ignoring those would
   * treat an agent as its user.
   */
  static fromJSON(this: void, json: unknown): DecisionQuery {
    return fromWire(json, WIRE_KEYS, (wire) => {
      refuseDelegation(wire);
      return new DecisionQuery(
        asOptions<DecisionQueryOptions>({
          subject: under('subject', userByDefault, wire.subject),
          permission: wire.permission,
          organizationId: unlessEmpty(wire.organization),
          applicationKey: unlessEmpty(wire.application),
          resource: resourceFromWire(wire),
          context: wire.context,
          currentAal: aalFromString(wire.current_aal as string),
          explain: wire.explain,
          relation: unlessEmpty(wire.relation),
          minPolicyVersion: wire.min_policy_version,
          properties: wire.properties,
        }),
      );
    });
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<DecisionQueryJSON, DecisionQuery> =
    /* @__PURE__ */ schemaOf(DecisionQuery);

  /** The class name. */
  get [Symbol.toStringTag](): 'DecisionQuery' {
    return 'DecisionQuery';
  }
}
