import { under } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import type { ReadonlyJsonObject } from '../../internal/values/json.js';
import { readJsonObject } from '../../internal/values/read-json-object.js';
import { optional, readBoolean, readCount, readValue } from '../../internal/values/read-scalar.js';
import { readId, readName } from '../../internal/values/read-text.js';
import { sameJson } from '../../internal/values/same-json.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { setField, ValueObject } from '../../internal/values/value-object.js';
import { Aal, aalFromString, readAal } from '../assurance/aal.js';
import type { ResourceRef } from '../support/resource-ref.js';
import { SubjectRef, type SubjectRefJSON } from '../support/subject-ref.js';
import {
  readResource,
  refuseDelegation,
  resourceFromWire,
  subjectFromWire,
  unlessEmpty,
} from './query-parts.js';
import { NO_PROPERTIES, optionalProperties, type QueryProperties } from './query-properties.js';

/** What a {@link DecisionQuery} is made from. */
export interface DecisionQueryOptions {
  /** Who acts. */
  readonly subject: SubjectRef;
  /** The permission's full key, such as `shop:orders.refund`. */
  readonly permission: string;
  /** The tenant. Without it, only grants that name no organization apply. */
  readonly organizationId?: string | null | undefined;
  /** The application. Without it, only grants that name no application apply. */
  readonly applicationKey?: string | null | undefined;
  /** What is acted on: a reference, `type:id` text, or a bare id. */
  readonly resource?: ResourceRef | string | null | undefined;
  /** Holding this relation on the resource allows the query, whatever the permission. Never take it from a request. */
  readonly relation?: string | null | undefined;
  /** Facts for conditions: JSON of at most 10,000 values and 32 levels. It is copied. Default: `{}`. */
  readonly context?: ReadonlyJsonObject | null | undefined;
  /** Attributes of the subject, the action and the resource. Each is copied and limited as the context is. Default: none. */
  readonly properties?:
    { readonly [Part in keyof QueryProperties]?: ReadonlyJsonObject | null | undefined } | null | undefined;
  /** The level that the subject holds. Default: AAL1. */
  readonly currentAal?: Aal | null | undefined;
  /** Asks the engine to say why. Default: `false`. */
  readonly explain?: boolean | null | undefined;
  /** The oldest policy version that may answer. */
  readonly minPolicyVersion?: number | null | undefined;
}

/** The wire form of a {@link DecisionQuery}: the body of `POST /api/iam/v1/decisions/check`. */
export interface DecisionQueryJSON {
  /** Who acts. */
  readonly subject: SubjectRefJSON;
  /** The permission's full key. */
  readonly permission: string;
  /** The organization's id. */
  readonly organization: string | null;
  /** The application's key. */
  readonly application: string | null;
  /** `type:id`, or a bare id. */
  readonly resource: string | null;
  /** Facts for conditions. */
  readonly context: ReadonlyJsonObject;
  /** The level that the subject holds. */
  readonly current_aal: Aal;
  /** Whether the engine should say why. */
  readonly explain: boolean;
  /** Written only when set. */
  readonly relation?: string;
  /** Written only when set. */
  readonly min_policy_version?: number;
  /** Written only when there are any. */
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
// Other values spell these two so on the wire. Ignoring them here would drop the tenant.
const WIRE_KEYS = /* @__PURE__ */ keysOf(NAMES, {
  organization_id: 'organization',
  application_key: 'application',
});

/**
 * The question put to an {@link AuthorizationEngine}.
 *
 * @example
 * ```ts
 * new DecisionQuery({ subject: new SubjectRef('user', 42), permission: 'shop:orders.view' });
 * ```
 *
 * @sealed
 */
export class DecisionQuery extends ValueObject {
  /** Who acts. */
  declare readonly subject: SubjectRef;
  /** The permission's full key. */
  declare readonly permission: string;
  /** The tenant. */
  declare readonly organizationId: string | null;
  /** The application. */
  declare readonly applicationKey: string | null;
  /** What is acted on. Text is a bare id, with no colon. */
  declare readonly resource: ResourceRef | string | null;
  /** A relation on the resource that also allows the query. */
  declare readonly relation: string | null;
  /** Facts for conditions. */
  declare readonly context: ReadonlyJsonObject;
  /** The level that the subject holds. */
  declare readonly currentAal: Aal;
  /** Whether the engine should say why. */
  declare readonly explain: boolean;
  /** The oldest policy version that may answer. */
  declare readonly minPolicyVersion: number | null;

  /** `subject` and `permission` are required. */
  constructor(options: DecisionQueryOptions) {
    super(DecisionQuery);
    const fields = readOptions(options, KEYS.options);
    this.subject = readValue(SubjectRef, fields.subject, 'subject');
    this.permission = readName(fields.permission, 'permission');
    this.organizationId = optional(readId, fields.organizationId, 'organizationId');
    this.applicationKey = optional(readName, fields.applicationKey, 'applicationKey');
    this.resource = optional(readResource, fields.resource, 'resource');
    this.relation = optional(readName, fields.relation, 'relation');
    this.context = readJsonObject(fields.context ?? {}, 'context');
    this.currentAal = readAal(fields.currentAal ?? Aal.AAL1, 'currentAal');
    this.explain = readBoolean(fields.explain ?? false, 'explain');
    this.minPolicyVersion = optional(readCount, fields.minPolicyVersion, 'minPolicyVersion');
    const properties = optionalProperties(fields.properties);
    if (properties !== null) setField(this, 'properties', properties);
    Object.freeze(this);
  }

  /** Attributes of the subject, the action and the resource. Each is empty by default. */
  get properties(): QueryProperties {
    return NO_PROPERTIES;
  }

  /** True for a query with the same content. The order of the keys in its context and properties does not count. */
  override equals(other: unknown): boolean {
    return other instanceof DecisionQuery && sameJson(this.toJSON(), other.toJSON());
  }

  /** The wire form. */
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
   * Reads the wire form, or throws a {@link ContractError}.
   * As in the PHP, a subject with no type is a `user`, an unknown `current_aal` is AAL1, an optional field that is empty text is
   * absent, and `object` stands in for `resource`. A query with `actors` or a `delegation_grant_id` is refused.
   */
  static fromJSON(this: void, json: unknown): DecisionQuery {
    return fromWire(json, WIRE_KEYS, (wire) => {
      refuseDelegation(wire);
      return new DecisionQuery(
        asOptions<DecisionQueryOptions>({
          subject: under('subject', subjectFromWire, wire.subject),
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
