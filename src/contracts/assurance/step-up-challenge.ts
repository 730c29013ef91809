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
import { setField, ValueObject } from '../../internal/values/value-object.js';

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
  /** What the client needs in order to answer: JSON of at most 10,000 values and 32 levels. It is copied. */
  readonly options?: ReadonlyJsonObject | null | undefined;
}

/** The wire form of a {@link StepUpChallenge}. */
export interface StepUpChallengeJSON {
  /** The challenge's id. */
  readonly id: string;
  /** How to answer. */
  readonly method: string;
  /** RFC 3339, with an offset. It is written in UTC. */
  readonly expires_at: string;
  /** Written only when set. */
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
 * A request for a second factor, which can be answered once. `console.log` hides its id.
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
    const forClient = optional(readJsonObject, fields.options, 'options');
    if (forClient !== null) setField(this, 'options', forClient);
    Object.freeze(this);
  }

  /** What the client needs in order to answer, such as a passkey's request options. */
  get options(): ReadonlyJsonObject | null {
    return null;
  }

  /** True from `expiresAt` on, and for a `now` that is no valid `Date`. */
  isExpired(now: Date): boolean {
    return !(timeOf(now) < timeOf(this.expiresAt));
  }

  /** True for a challenge with the same content. The order of the keys in `options` does not count. */
  override equals(other: unknown): boolean {
    return other instanceof StepUpChallenge && sameJson(this.toJSON(), other.toJSON());
  }

  /** The wire form. */
  toJSON(): StepUpChallengeJSON {
    const { id, method, expiresAt, options } = this;
    return { id, method, expires_at: expiresAt.toJSON(), ...(options !== null && { options }) };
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
    return logAs<StepUpChallenge>(this, { id: '[hidden]' });
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpChallenge' {
    return 'StepUpChallenge';
  }
}
