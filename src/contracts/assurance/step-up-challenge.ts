import type { LiteralUnion } from 'type-fest';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { readName, readSecret } from '../../internal/values/read-text.js';
import { dateField, readDate, readTimestamp, timeOf } from '../../internal/values/read-time.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';

/** How a challenge is answered. Other methods are allowed. */
export type StepUpMethod = LiteralUnion<'totp' | 'passkey', string>;

/** What a {@link StepUpChallenge} is made from. */
export interface StepUpChallengeOptions {
  /** The id to send back with the answer. */
  readonly id: string;
  /** How to answer. */
  readonly method: StepUpMethod;
  /** The first moment at which an answer is too late. It is copied. */
  readonly expiresAt: Date;
}

/** The wire form of a {@link StepUpChallenge}. */
export interface StepUpChallengeJSON {
  /** The challenge's id. */
  readonly id: string;
  /** How to answer. */
  readonly method: string;
  /** RFC 3339, with an offset. It is written in UTC. */
  readonly expires_at: string;
}

const KEYS = /* @__PURE__ */ keysOf({ id: 'id', method: 'method', expiresAt: 'expires_at' });
const setExpiresAt = /* @__PURE__ */ dateField('expiresAt');

/**
 * A request for a second factor, which can be answered once.
 *
 * @sealed
 */
export class StepUpChallenge extends ValueObject {
  /** The id to send back with the answer. */
  declare readonly id: string;
  /** How to answer. */
  declare readonly method: StepUpMethod;
  /** The first moment at which an answer is too late. Each read gives a new `Date`. */
  declare readonly expiresAt: Date;

  /** Refuses an invalid `Date`. */
  constructor(options: StepUpChallengeOptions) {
    super(StepUpChallenge);
    const fields = readOptions(options, KEYS.options);
    this.id = readSecret(fields.id, 'id');
    this.method = readName(fields.method, 'method');
    setExpiresAt(this, readDate(fields.expiresAt, 'expiresAt'));
    Object.freeze(this);
  }

  /** True from `expiresAt` on, and for a `now` that is no valid `Date`. */
  isExpired(now: Date): boolean {
    return !(timeOf(now) < timeOf(this.expiresAt));
  }

  /** The wire form. */
  toJSON(): StepUpChallengeJSON {
    return { id: this.id, method: this.method, expires_at: this.expiresAt.toJSON() };
  }

  /** Reads the wire form, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): StepUpChallenge {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new StepUpChallenge(
          asOptions<StepUpChallengeOptions>({
            id: wire.id,
            method: wire.method,
            expiresAt: readTimestamp(wire.expires_at, 'expires_at'),
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<StepUpChallengeJSON, StepUpChallenge> =
    /* @__PURE__ */ schemaOf(StepUpChallenge);

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpChallenge' {
    return 'StepUpChallenge';
  }
}
