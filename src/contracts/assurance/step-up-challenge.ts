import type { LiteralUnion } from 'type-fest';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import type { ReadonlyJsonObject } from '../../internal/values/json.js';
import { logAs } from '../../internal/values/log-as.js';
import { readJsonObject } from '../../internal/values/read-json-object.js';
import { optional } from '../../internal/values/read-scalar.js';
import { readName, readSecret } from '../../internal/values/read-text.js';
import { dateField, readDate, readTimestamp, timeOf } from '../../internal/values/read-time.js';
import { sameJson } from '../../internal/values/same-json.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';

/** The name of the factor that answers a challenge. Other names are allowed too. */
export type StepUpMethod = LiteralUnion<'totp' | 'passkey', string>;

/** The options of the {@link StepUpChallenge} constructor. */
export interface StepUpChallengeOptions {
  /** The id to send back with the answer. */
  readonly id: string;
  /** The factor that the user must answer with. */
  readonly method: StepUpMethod;
  /** The time from which an answer is too late. The `Date` is copied. */
  readonly expiresAt: Date;
  /**
   * What the client needs in order to answer. It is copied, and may have 10,000 JSON values and 32 levels of
   * nesting.
   */
  readonly options?: ReadonlyJsonObject | null | undefined;
}

/** The wire form of a {@link StepUpChallenge}. */
export interface StepUpChallengeJSON {
  /** The challenge's id. */
  readonly id: string;
  /** The factor that the user must answer with. */
  readonly method: string;
  /** The expiry as an RFC 3339 time with an offset. It is written in UTC. */
  readonly expires_at: string;
  /** Present only when set. */
  readonly options?: ReadonlyJsonObject;
}

const KEYS = /* @__PURE__ */ keysOf({
  id: 'id',
  method: 'method',
  expiresAt: 'expires_at',
  options: 'options',
});
const setExpiresAt = /* @__PURE__ */ dateField('expiresAt');

/**
 * A request for a second factor, which can be answered once. `console.log` hides its id and its
 * `options`, which hold the new secret in an enrolment.
 *
 * @example
 * ```ts
 * new StepUpChallenge({ id: 'chl_1', method: 'totp', expiresAt: new Date(Date.now() + 300_000) });
 * ```
 *
 * @sealed
 */
export class StepUpChallenge extends ValueObject {
  /** The id to send back with the answer. */
  declare readonly id: string;
  /** The factor that the user must answer with. */
  declare readonly method: StepUpMethod;
  /** The time from which an answer is too late. Each read returns a new `Date`. */
  declare readonly expiresAt: Date;
  /** What the client needs in order to answer, such as a passkey's request options. */
  declare readonly options: ReadonlyJsonObject | null;

  /** Throws a {@link ContractError} if an option is malformed, as an invalid `Date` is. */
  constructor(options: StepUpChallengeOptions) {
    super(StepUpChallenge);
    const fields = readOptions(options, KEYS.options);
    this.id = readSecret(fields.id, 'id');
    this.method = readName(fields.method, 'method');
    setExpiresAt(this, readDate(fields.expiresAt, 'expiresAt'));
    this.options = optional(readJsonObject, fields.options, 'options');
    Object.freeze(this);
  }

  /** Returns true if `now` is at or after `expiresAt`, or is not a valid `Date`. */
  isExpired(now: Date): boolean {
    return !(timeOf(now) < timeOf(this.expiresAt));
  }

  /** Returns true for a challenge with the same content. The order of the keys in `options` is ignored. */
  override equals(other: unknown): boolean {
    return other instanceof StepUpChallenge && sameJson(this.toJSON(), other.toJSON());
  }

  /** Returns the wire form. */
  toJSON(): StepUpChallengeJSON {
    const { id, method, expiresAt, options } = this;
    return { id, method, expires_at: expiresAt.toJSON(), ...(options !== null && { options }) };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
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
            options: wire.options,
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<StepUpChallengeJSON, StepUpChallenge> =
    /* @__PURE__ */ schemaOf(StepUpChallenge);

  /** @internal */
  override forLogs(): object {
    return logAs<StepUpChallenge>(this, {
      id: '[hidden]',
      ...(this.options !== null && { options: '[hidden]' }),
    });
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpChallenge' {
    return 'StepUpChallenge';
  }
}
