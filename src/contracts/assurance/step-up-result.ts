import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { readBoolean } from '../../internal/values/read-scalar.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { readAal, type Aal } from './aal.js';

/** What a {@link StepUpResult} is made from. */
export interface StepUpResultOptions {
  /** Whether the challenge was met. */
  readonly success: boolean;
  /** The session's level after a success; AAL1 after a failure. */
  readonly aal: Aal;
}

/** The wire form of a {@link StepUpResult}. */
export interface StepUpResultJSON {
  /** Whether the challenge was met. */
  readonly success: boolean;
  /** The level reached. */
  readonly aal: Aal;
}

const KEYS = /* @__PURE__ */ keysOf({ success: 'success', aal: 'aal' });

/**
 * What came of answering a challenge.
 *
 * @sealed
 */
export class StepUpResult extends ValueObject {
  /** Whether the challenge was met. */
  declare readonly success: boolean;
  /** The session's level after a success; AAL1 after a failure. */
  declare readonly aal: Aal;

  /** Both fields are required. */
  constructor(options: StepUpResultOptions) {
    super(StepUpResult);
    const fields = readOptions(options, KEYS.options);
    this.success = readBoolean(fields.success, 'success');
    this.aal = readAal(fields.aal, 'aal');
    Object.freeze(this);
  }

  /** The wire form. */
  toJSON(): StepUpResultJSON {
    return { success: this.success, aal: this.aal };
  }

  /** Reads the wire form, or throws a {@link ContractError}. */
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
