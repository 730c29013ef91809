import { asContractError } from '../../internal/errors/refuse.js';
import { readId } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { readRefType, refFields, splitRef } from './ref-parts.js';

/** The wire form of a {@link ResourceRef}. */
export interface ResourceRefJSON {
  /** The kind of resource. */
  readonly type: string;
  /** The id within that kind. */
  readonly id: string;
}

/**
 * A reference to the thing that a subject acts on, such as an order.
 *
 * @example
 * ```ts
 * String(new ResourceRef('order', 42)); // 'order:42'
 * ```
 *
 * @sealed
 */
export class ResourceRef extends ValueObject {
  /** The kind of resource. It has no colon or white space. */
  declare readonly type: string;
  /** An opaque string of 1 to 255 characters. It is never trimmed, and its case matters. */
  declare readonly id: string;

  /**
   * Converts a safe integer or a bigint id to a string. Throws a {@link ContractError} for any other number,
   * or for a malformed type or id.
   */
  constructor(type: string, id: string | number | bigint) {
    super(ResourceRef);
    this.type = readRefType(type);
    this.id = readId(id, 'id');
    Object.freeze(this);
  }

  /**
   * Returns the reference that a `type:id` string names, or throws a {@link ContractError}. It splits at the
   * first colon, so the id may contain more colons.
   */
  static parse(text: string): ResourceRef {
    return new ResourceRef(...splitRef(text));
  }

  /** Returns `type:id`. */
  override toString(): string {
    return `${this.type}:${this.id}`;
  }

  /** Returns the wire form. */
  toJSON(): ResourceRefJSON {
    return { type: this.type, id: this.id };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): ResourceRef {
    try {
      const { type, id } = refFields(json);
      return new ResourceRef(type as string, id as string);
    } catch (error) {
      throw asContractError(error);
    }
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<ResourceRefJSON, ResourceRef> =
    /* @__PURE__ */ schemaOf(ResourceRef);

  /** The class name. */
  get [Symbol.toStringTag](): 'ResourceRef' {
    return 'ResourceRef';
  }
}
