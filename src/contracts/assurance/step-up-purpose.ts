import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { readName } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, readAal } from './aal.js';

/** What a {@link StepUpPurpose} is made from. */
export interface StepUpPurposeOptions {
  /** What the subject wants to do, such as a permission's key. */
  readonly action: string;
  /** The level to reach. Default: AAL2. */
  readonly requiredAal?: Aal | null | undefined;
}

/** The wire form of a {@link StepUpPurpose}. */
export interface StepUpPurposeJSON {
  /** What the subject wants to do. */
  readonly action: string;
  /** The level to reach. */
  readonly required_aal: Aal;
}

const KEYS = /* @__PURE__ */ keysOf({ action: 'action', requiredAal: 'required_aal' });

/**
 * Why a subject is asked to step up, and how far.
 *
 * @sealed
 */
export class StepUpPurpose extends ValueObject {
  /** What the subject wants to do. */
  declare readonly action: string;
  /** The level to reach. */
  declare readonly requiredAal: Aal;

  /** Refuses an unknown level. */
  constructor(options: StepUpPurposeOptions) {
    super(StepUpPurpose);
    const fields = readOptions(options, KEYS.options);
    this.action = readName(fields.action, 'action');
    this.requiredAal = readAal(fields.requiredAal ?? Aal.AAL2, 'requiredAal');
    Object.freeze(this);
  }

  /** The wire form. */
  toJSON(): StepUpPurposeJSON {
    return { action: this.action, required_aal: this.requiredAal };
  }

  /** Reads the wire form, or throws a {@link ContractError}. */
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
