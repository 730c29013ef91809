import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { readBoolean } from '../../internal/values/read-scalar.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { readAal, type Aal } from './aal.js';

/** The options of the {@link StepUpResult} constructor. */
export interface StepUpResultOptions {
  /** Whether the answer was accepted. */
  readonly success: boolean;
  /** The session's AAL after a success. After a failure it is AAL1, whatever the session holds. */
  readonly aal: Aal;
}

/** The wire form of a {@link StepUpResult}. */
export interface StepUpResultJSON {
  /** Whether the answer was accepted. */
  readonly success: boolean;
  /** The AAL reached. */
  readonly aal: Aal;
}

const KEYS = /* @__PURE__ */ keysOf({ success: 'success', aal: 'aal' });

/**
 * The result of answering a challenge.
 *
 * @example
 * ```ts
 * new StepUpResult({ success: true, aal: 'aal2' });
 * ```
 *
 * @sealed
 */
export class StepUpResult extends ValueObject {
  /** Whether the answer was accepted. */
  declare readonly success: boolean;
  /** The session's AAL after a success. After a failure it is AAL1, whatever the session holds. */
  declare readonly aal: Aal;

  /** Throws a {@link ContractError} if either field is missing or malformed. */
  constructor(options: StepUpResultOptions) {
    super(StepUpResult);
    const fields = readOptions(options, KEYS.options);
    this.success = readBoolean(fields.success, 'success');
    this.aal = readAal(fields.aal, 'aal');
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): StepUpResultJSON {
    return { success: this.success, aal: this.aal };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): StepUpResult {
    return fromWire(
      json,
      KEYS,
      (wire) => new StepUpResult(asOptions<StepUpResultOptions>({ success: wire.success, aal: wire.aal })),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<StepUpResultJSON, StepUpResult> =
    /* @__PURE__ */ schemaOf(StepUpResult);

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpResult' {
    return 'StepUpResult';
  }
}
