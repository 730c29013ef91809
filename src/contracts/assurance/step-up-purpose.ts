import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { readName } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, readAal } from './aal.js';

/** The options of the {@link StepUpPurpose} constructor. */
export interface StepUpPurposeOptions {
  /** What the subject wants to do, such as a permission's key. */
  readonly action: string;
  /** The AAL to reach. Default: AAL2. */
  readonly requiredAal?: Aal | null | undefined;
}

/** The wire form of a {@link StepUpPurpose}. */
export interface StepUpPurposeJSON {
  /** What the subject wants to do. */
  readonly action: string;
  /** The AAL to reach. */
  readonly required_aal: Aal;
}

const KEYS = /* @__PURE__ */ keysOf({ action: 'action', requiredAal: 'required_aal' });

/**
 * The action for which a subject must step up, and the AAL that it needs.
 *
 * @example
 * ```ts
 * new StepUpPurpose({ action: 'shop:orders.refund', requiredAal: 'aal2' });
 * ```
 *
 * @sealed
 */
export class StepUpPurpose extends ValueObject {
  /** What the subject wants to do. */
  declare readonly action: string;
  /** The AAL to reach. */
  declare readonly requiredAal: Aal;

  /** Throws a {@link ContractError} if an option is malformed, as an unknown AAL is. */
  constructor(options: StepUpPurposeOptions) {
    super(StepUpPurpose);
    const fields = readOptions(options, KEYS.options);
    this.action = readName(fields.action, 'action');
    this.requiredAal = readAal(fields.requiredAal ?? Aal.AAL2, 'requiredAal');
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): StepUpPurposeJSON {
    return { action: this.action, required_aal: this.requiredAal };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): StepUpPurpose {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new StepUpPurpose(
          asOptions<StepUpPurposeOptions>({ action: wire.action, requiredAal: wire.required_aal }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<StepUpPurposeJSON, StepUpPurpose> =
    /* @__PURE__ */ schemaOf(StepUpPurpose);

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpPurpose' {
    return 'StepUpPurpose';
  }
}
