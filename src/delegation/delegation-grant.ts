import { readSubject, subjectFromWire } from '../common/readers.js';
import type { ContractSchema, SubjectRef, SubjectRefJSON } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../internal/values/fields.js';
import { logAs } from '../internal/values/log-as.js';
import { readRequiredItems } from '../internal/values/read-items.js';
import { optional, readOneOf } from '../internal/values/read-scalar.js';
import { readId, readName, readString } from '../internal/values/read-text.js';
import { dateField, readDate, readTimestamp, timeOf } from '../internal/values/read-time.js';
import { schemaOf } from '../internal/values/schema.js';
import { ValueObject } from '../internal/values/value-object.js';
import { GRANT_STATUSES, type DelegationGrantStatus } from './statuses.js';

/** The options of the {@link DelegationGrant} constructor. */
export interface DelegationGrantOptions {
  /** The id that a token cites. It is not a secret. */
  readonly id: string;
  /** The subject who consented. It cannot have the type `agent`. */
  readonly user: SubjectRef;
  /** The subject who may act for the user. */
  readonly agent: SubjectRef;
  /** What the user consented to. An empty array allows nothing. */
  readonly scopes: readonly string[];
  /** Why the user consented, for people to read. */
  readonly purpose: string;
  /** The grant's state. */
  readonly status: DelegationGrantStatus;
  /** The time from which it can be used. */
  readonly createdAt: Date;
  /** The time from which it can no longer be used. It must be after `createdAt`. */
  readonly expiresAt: Date;
  /** The only tenant in which it can be used. With `null`, it can be used in every tenant. */
  readonly organizationId: string | null;
  /** When it was revoked. */
  readonly revokedAt?: Date | null;
  /** Who revoked it. */
  readonly revokedBy?: SubjectRef | null | undefined;
}

/** The wire form of a {@link DelegationGrant}. Its times are RFC 3339 times, written in UTC. */
export interface DelegationGrantJSON {
  /** The grant's id. */
  readonly id: string;
  /** The subject who consented. */
  readonly user: SubjectRefJSON;
  /** The subject who may act for the user. */
  readonly agent: SubjectRefJSON;
  /** What the user consented to. */
  readonly scopes: readonly string[];
  /** Why the user consented. */
  readonly purpose: string;
  /** The grant's state. */
  readonly status: DelegationGrantStatus;
  /** The time from which it can be used. */
  readonly created_at: string;
  /** The time from which it can no longer be used. */
  readonly expires_at: string;
  /** The only tenant in which it can be used. */
  readonly organization_id: string | null;
  /** When it was revoked. */
  readonly revoked_at: string | null;
  /** Who revoked it. */
  readonly revoked_by: SubjectRefJSON | null;
}

const NAMES = {
  id: 'id',
  user: 'user',
  agent: 'agent',
  scopes: 'scopes',
  purpose: 'purpose',
  status: 'status',
  createdAt: 'created_at',
  expiresAt: 'expires_at',
  organizationId: 'organization_id',
  revokedAt: 'revoked_at',
  revokedBy: 'revoked_by',
};
const KEYS = /* @__PURE__ */ keysOf(NAMES);
// A query spells the tenant so on the wire. Ignoring it here would make the grant count in every tenant.
const WIRE_KEYS = /* @__PURE__ */ keysOf(NAMES, { organization: 'organization_id' });
const setCreatedAt = /* @__PURE__ */ dateField('createdAt');
const setExpiresAt = /* @__PURE__ */ dateField('expiresAt');
const setRevokedAt = /* @__PURE__ */ dateField('revokedAt');

/**
 * A user's consent that an agent may act for them, within some scopes and for a limited time.
 *
 * @example
 * ```ts
 * new DelegationGrant({
 *   id: crypto.randomUUID(),
 *   user: new SubjectRef('user', 42),
 *   agent: new SubjectRef('agent', 'mailer'),
 *   organizationId: 'acme',
 *   scopes: ['docs:read'],
 *   purpose: 'Summarize my documents',
 *   status: 'active',
 *   createdAt: new Date(),
 *   expiresAt: new Date(Date.now() + 86_400_000),
 * });
 * ```
 *
 * @sealed
 */
export class DelegationGrant extends ValueObject {
  /** The id that a token cites. */
  declare readonly id: string;
  /** The subject who consented. */
  declare readonly user: SubjectRef;
  /** The subject who may act for the user. */
  declare readonly agent: SubjectRef;
  /** What the user consented to. */
  declare readonly scopes: readonly string[];
  /** Why the user consented, for people to read. */
  declare readonly purpose: string;
  /** The grant's state. It may still be `active` after `expiresAt`, so use `isUsableAt` to decide access. */
  declare readonly status: DelegationGrantStatus;
  /** The time from which it can be used. Each read returns a new `Date`. */
  declare readonly createdAt: Date;
  /** The time from which it can no longer be used. Each read returns a new `Date`. */
  declare readonly expiresAt: Date;
  /** The only tenant in which it can be used, or `null` if it can be used in any. */
  declare readonly organizationId: string | null;
  /** When it was revoked. Each read returns a new `Date`. */
  declare readonly revokedAt: Date | null;
  /** Who revoked it. */
  declare readonly revokedBy: SubjectRef | null;

  /** Throws a `ContractError` if an option is malformed, or if the user and the agent are the same subject. */
  constructor(options: DelegationGrantOptions) {
    super(DelegationGrant);
    const fields = readOptions(options, KEYS.options, ['revokedAt']);
    this.id = readName(fields.id, 'id');
    this.user = readSubject(fields.user, 'user');
    if (this.user.type === 'agent') refuse('user', 'a subject that can consent', 'an agent');
    this.agent = readSubject(fields.agent, 'agent');
    if (this.agent.equals(this.user)) refuse('agent', 'a subject other than the user', 'the user');
    this.scopes = readRequiredItems(fields.scopes, 'scopes', readName);
    this.purpose = readString(fields.purpose, 'purpose');
    this.status = readOneOf(GRANT_STATUSES, fields.status, 'status');
    const [from, until] = [readDate(fields.createdAt, 'createdAt'), readDate(fields.expiresAt, 'expiresAt')];
    if (until <= from) refuse('expiresAt', 'a time after the grant was created', new Date(until).toJSON());
    setCreatedAt(this, from);
    setExpiresAt(this, until);
    if (fields.organizationId === undefined)
      refuse('organizationId', 'the tenant of the consent, or null for every tenant', 'undefined');
    this.organizationId = optional(readId, fields.organizationId, 'organizationId');
    setRevokedAt(this, optional(readDate, fields.revokedAt, 'revokedAt'));
    this.revokedBy = optional(readSubject, fields.revokedBy, 'revokedBy');
    Object.freeze(this);
  }

  /** Returns true if the grant is active, has no `revokedAt`, and `date` is from `createdAt` and before `expiresAt`. */
  isUsableAt(date: Date): boolean {
    const time = timeOf(date);
    return (
      this.status === 'active' &&
      this.revokedAt === null &&
      timeOf(this.createdAt) <= time &&
      time < timeOf(this.expiresAt)
    );
  }

  /** Returns the wire form. */
  toJSON(): DelegationGrantJSON {
    return {
      id: this.id,
      user: this.user.toJSON(),
      agent: this.agent.toJSON(),
      scopes: this.scopes,
      purpose: this.purpose,
      status: this.status,
      created_at: this.createdAt.toJSON(),
      expires_at: this.expiresAt.toJSON(),
      organization_id: this.organizationId,
      revoked_at: this.revokedAt?.toJSON() ?? null,
      revoked_by: this.revokedBy?.toJSON() ?? null,
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a `ContractError`. */
  static fromJSON(this: void, json: unknown): DelegationGrant {
    return fromWire(json, WIRE_KEYS, (wire) => {
      // A grant from Laravel IAM may have one. Nothing here could enforce it.
      if ((wire.budget ?? null) !== null)
        refuse('budget', 'no such key, because budgets are not supported', kindOf(wire.budget));
      return new DelegationGrant(
        asOptions<DelegationGrantOptions>({
          id: wire.id,
          user: subjectFromWire(wire.user, 'user'),
          agent: subjectFromWire(wire.agent, 'agent'),
          scopes: wire.scopes,
          purpose: wire.purpose,
          status: wire.status,
          createdAt: readTimestamp(wire.created_at, 'created_at'),
          expiresAt: readTimestamp(wire.expires_at, 'expires_at'),
          organizationId: wire.organization_id ?? null,
          revokedAt: optional(readTimestamp, wire.revoked_at, 'revoked_at'),
          revokedBy: optional(subjectFromWire, wire.revoked_by, 'revoked_by'),
        }),
      );
    });
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<DelegationGrantJSON, DelegationGrant> =
    /* @__PURE__ */ schemaOf(DelegationGrant);

  /** @internal */
  override forLogs(): object {
    return logAs<DelegationGrant>(this, {});
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'DelegationGrant' {
    return 'DelegationGrant';
  }
}
