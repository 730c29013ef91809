import type { ContractSchema } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, ROOT, type Place } from '../internal/errors/refuse.js';
import { fromWire, keysOf } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { readItems } from '../internal/values/read-items.js';
import { optional, readOneOf } from '../internal/values/read-scalar.js';
import { readId, readName } from '../internal/values/read-text.js';
import { schemaOf } from '../internal/values/schema.js';
import { ValueObject } from '../internal/values/value-object.js';

/** Why a login was refused. A reason that starts with `jit_` has the status `pending`. */
export type DirectoryReason =
  | 'jit_requires_verified_email'
  | 'jit_domain_not_allowed'
  | 'jit_approval_required'
  | 'jit_requires_email'
  | 'email_taken_non_directory'
  | 'invalid_credentials';

/** The wire form of a `DirectoryOutcome`. */
export interface DirectoryOutcomeJSON {
  /** What happened. */
  readonly status: 'provisioned' | 'linked' | 'pending' | 'conflict' | 'denied';
  /** The id of the user who logged in, or `null`. */
  readonly user_id: string | null;
  /** Why the login was refused, or `null`. */
  readonly reason: DirectoryReason | null;
  /** The roles that the directory grants the user. */
  readonly roles: readonly string[];
  /** Present only when the directory failed. */
  readonly unavailable?: true;
}

/**
 * The members that every outcome has.
 *
 * @sealed
 */
interface Outcome extends ValueObject {
  /** Stops a plain object from compiling as an outcome. */
  readonly [Symbol.toStringTag]: 'DirectoryOutcome';
  /**
   * All the roles that the directory now grants the user, sorted. It is empty for a refusal, and when the
   * config has no organization.
   */
  readonly roles: readonly string[];
  /**
   * True if the login was denied because the directory failed. Answer it with HTTP 503, and do not count it
   * as a wrong password.
   */
  readonly unavailable: boolean;
  /** Returns true if the user may log in, which is the case for `provisioned` and `linked`. */
  ok(): this is DirectoryAdmission;
  /** Returns the wire form. */
  toJSON(): DirectoryOutcomeJSON;
}

/**
 * An outcome that lets the user in.
 *
 * @sealed
 */
export interface DirectoryAdmission extends Outcome {
  /** `provisioned` for a new user, `linked` for a known one. */
  readonly status: 'provisioned' | 'linked';
  /** The user's id in the store. */
  readonly userId: string;
  /** Always `null`. */
  readonly reason: null;
}

/**
 * An outcome that refuses the login. Nothing was written.
 *
 * @sealed
 */
export interface DirectoryRefusal extends Outcome {
  /**
   * `pending` if the policy refused the user, `conflict` if their email belongs to another account, or
   * `denied` if the directory refused them.
   */
  readonly status: 'pending' | 'conflict' | 'denied';
  /** Always `null`. */
  readonly userId: null;
  /** Why the login was refused. */
  readonly reason: DirectoryReason;
}

/** The result of a directory login. Testing `status` or `ok()` narrows its type. */
export type DirectoryOutcome = DirectoryAdmission | DirectoryRefusal;

const KEYS = /* @__PURE__ */ keysOf({
  status: 'status',
  userId: 'user_id',
  reason: 'reason',
  roles: 'roles',
});
const REASONS: Readonly<Record<DirectoryRefusal['status'], readonly DirectoryReason[]>> = {
  pending: [
    'jit_requires_verified_email',
    'jit_domain_not_allowed',
    'jit_approval_required',
    'jit_requires_email',
  ],
  conflict: ['email_taken_non_directory'],
  denied: ['invalid_credentials'],
};
const FACTORY = {};

/**
 * The factories of an outcome. There is no public constructor.
 *
 * @example
 * ```ts
 * DirectoryOutcome.linked('usr_1', ['shop:clerk']).ok(); // true
 * ```
 */
export const DirectoryOutcome: {
  /** Returns the outcome for a user who was just created. */
  provisioned(this: void, userId: string, roles?: readonly string[]): DirectoryAdmission;
  /** Returns the outcome for a user who already existed. */
  linked(this: void, userId: string, roles?: readonly string[]): DirectoryAdmission;
  /** Returns the outcome for a user whom the policy does not admit yet. */
  pending(this: void, reason: Extract<DirectoryReason, `jit_${string}`>): DirectoryRefusal;
  /** Returns the outcome for a user whose email belongs to another account. */
  conflict(this: void, reason?: 'email_taken_non_directory'): DirectoryRefusal;
  /** Returns the outcome for credentials that the directory did not accept. */
  denied(this: void, reason?: 'invalid_credentials'): DirectoryRefusal;
  /** Returns the outcome for a directory that failed. Its status is `denied`, and `unavailable` is true. */
  unavailable(this: void): DirectoryRefusal;
  /** Returns the outcome that a parsed wire form describes, or throws a `ContractError`. */
  fromJSON(this: void, json: unknown): DirectoryOutcome;
  /** `fromJSON` as a Standard Schema. */
  readonly schema: ContractSchema<DirectoryOutcomeJSON, DirectoryOutcome>;
  /** Makes `instanceof` true for an outcome from any copy of the package. */
  [Symbol.hasInstance](value: unknown): value is DirectoryOutcome;
} = class DirectoryOutcome extends ValueObject {
  declare readonly status: DirectoryOutcomeJSON['status'];
  declare readonly userId: string | null;
  declare readonly reason: DirectoryReason | null;
  declare readonly roles: readonly string[];
  declare readonly unavailable: boolean;

  constructor(key: unknown, fields: Fields) {
    super(DirectoryOutcome);
    if (key !== FACTORY) refuse(ROOT, 'a factory such as DirectoryOutcome.denied', 'new DirectoryOutcome');
    const status = readOneOf(
      ['provisioned', 'linked', 'pending', 'conflict', 'denied'],
      fields.status,
      'status',
    );
    const admitted = status === 'provisioned' || status === 'linked';
    this.status = status;
    this.userId = admitted ? readId(fields.userId, 'userId') : optional(refuseAny, fields.userId, 'userId');
    this.reason = admitted
      ? optional(refuseAny, fields.reason, 'reason')
      : readOneOf(REASONS[status], fields.reason, 'reason');
    this.roles = readItems(fields.roles, 'roles', admitted ? readName : refuseAny);
    this.unavailable = fields.unavailable === true && (status === 'denied' || refuseAny(true, 'unavailable'));
    Object.freeze(this);
  }

  static provisioned(userId: string, roles?: readonly string[]): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, { status: 'provisioned', userId, roles });
  }

  static linked(userId: string, roles?: readonly string[]): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, { status: 'linked', userId, roles });
  }

  static pending(reason: string): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, { status: 'pending', reason });
  }

  static conflict(reason = 'email_taken_non_directory'): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, { status: 'conflict', reason });
  }

  static denied(reason = 'invalid_credentials'): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, { status: 'denied', reason });
  }

  static unavailable(): DirectoryOutcome {
    return new DirectoryOutcome(FACTORY, {
      status: 'denied',
      reason: 'invalid_credentials',
      unavailable: true,
    });
  }

  ok(): boolean {
    return this.userId !== null;
  }

  toJSON(): DirectoryOutcomeJSON {
    const { status, userId, reason, roles, unavailable } = this;
    return { status, user_id: userId, reason, roles, ...(unavailable && { unavailable }) };
  }

  static fromJSON(json: unknown): DirectoryOutcome {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new DirectoryOutcome(FACTORY, {
          status: wire.status,
          userId: wire.user_id,
          reason: wire.reason,
          roles: wire.roles,
          unavailable: wire.unavailable,
        }),
    );
  }

  static readonly schema = /* @__PURE__ */ schemaOf(DirectoryOutcome);

  get [Symbol.toStringTag](): 'DirectoryOutcome' {
    return 'DirectoryOutcome';
  }
  // A class cannot be a union, and only a union narrows.
} as never;

function refuseAny(value: unknown, place: Place): never {
  return refuse(place, 'no value for an outcome with this status', show(value));
}
