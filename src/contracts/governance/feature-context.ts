import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { optional, readOneOf } from '../../internal/values/read-scalar.js';
import { readId, readName } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, readAal } from '../assurance/aal.js';
import { readSubject, subjectFromWire, SubjectRef, type SubjectRefJSON } from '../support/subject-ref.js';
import { FEATURE_KEYS, type FeatureKey } from './feature-key.js';

/**
 * The options of the {@link FeatureContext} constructor. If you omit a field, the overrides for that field do
 * not apply.
 */
export interface FeatureContextOptions {
  /** The feature to look up. */
  readonly feature: FeatureKey;
  /** The organization whose settings apply. */
  readonly organizationId?: string | null;
  /** The application whose override applies. */
  readonly applicationKey?: string | null;
  /** The role whose override applies, by its full key. */
  readonly roleKey?: string | null;
  /** The subject whose override applies. */
  readonly subject?: SubjectRef | null;
  /** The actor's AAL, for a feature whose permission requires a step-up. Default: AAL1. */
  readonly currentAal?: Aal | null | undefined;
}

/** The wire form of a {@link FeatureContext}. */
export interface FeatureContextJSON {
  /** The feature. */
  readonly feature: FeatureKey;
  /** The organization. */
  readonly organization_id: string | null;
  /** The application. */
  readonly application_key: string | null;
  /** The role. */
  readonly role_key: string | null;
  /** The subject. */
  readonly subject: SubjectRefJSON | null;
  /** The actor's AAL. */
  readonly current_aal: Aal;
}

const KEYS = /* @__PURE__ */ keysOf({
  feature: 'feature',
  organizationId: 'organization_id',
  applicationKey: 'application_key',
  roleKey: 'role_key',
  subject: 'subject',
  currentAal: 'current_aal',
});
const LIMITING = ['organizationId', 'applicationKey', 'roleKey', 'subject'];

/**
 * Names a governance feature, and the organization, application, role and subject whose settings apply to it.
 *
 * @example
 * ```ts
 * new FeatureContext({ feature: 'pim', organizationId: 'acme', roleKey: 'shop:admin' });
 * ```
 *
 * @sealed
 */
export class FeatureContext extends ValueObject {
  /** The feature to look up. */
  declare readonly feature: FeatureKey;
  /** The organization whose settings apply. */
  declare readonly organizationId: string | null;
  /** The application whose override applies. */
  declare readonly applicationKey: string | null;
  /** The role whose override applies. */
  declare readonly roleKey: string | null;
  /** The subject whose override applies. It need not be the actor. */
  declare readonly subject: SubjectRef | null;
  /** The actor's AAL. */
  declare readonly currentAal: Aal;

  /** Only `feature` is required. Throws a {@link ContractError} if an option is malformed. */
  constructor(options: FeatureContextOptions) {
    super(FeatureContext);
    const fields = readOptions(options, KEYS.options, LIMITING);
    this.feature = readOneOf(FEATURE_KEYS, fields.feature, 'feature');
    this.organizationId = optional(readId, fields.organizationId, 'organizationId');
    this.applicationKey = optional(readName, fields.applicationKey, 'applicationKey');
    this.roleKey = optional(readName, fields.roleKey, 'roleKey');
    this.subject = optional(readSubject, fields.subject, 'subject');
    this.currentAal = readAal(fields.currentAal ?? Aal.AAL1, 'currentAal');
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): FeatureContextJSON {
    return {
      feature: this.feature,
      organization_id: this.organizationId,
      application_key: this.applicationKey,
      role_key: this.roleKey,
      subject: this.subject?.toJSON() ?? null,
      current_aal: this.currentAal,
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): FeatureContext {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new FeatureContext(
          asOptions<FeatureContextOptions>({
            feature: wire.feature,
            organizationId: wire.organization_id,
            applicationKey: wire.application_key,
            roleKey: wire.role_key,
            subject: optional(subjectFromWire, wire.subject, 'subject'),
            currentAal: wire.current_aal,
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<FeatureContextJSON, FeatureContext> =
    /* @__PURE__ */ schemaOf(FeatureContext);

  /** The class name. */
  get [Symbol.toStringTag](): 'FeatureContext' {
    return 'FeatureContext';
  }
}
