import type { LiteralUnion } from 'type-fest';
import { asContractError, under, type Place } from '../../internal/errors/refuse.js';
import { readValue } from '../../internal/values/read-scalar.js';
import { readId } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { readRefType, refFields, splitRef } from './ref-parts.js';

/** The kinds of subject that the platform knows. Others are allowed. */
export type SubjectType = LiteralUnion<
  'user' | 'group' | 'service_account' | 'external_group' | 'agent',
  string
>;

/** The wire form of a {@link SubjectRef}. */
export interface SubjectRefJSON {
  /** The kind of subject. */
  readonly type: string;
  /** The id within that kind. */
  readonly id: string;
}

/**
 * A reference to whoever acts, such as a user or a service account. `user:5` and `group:5` are different
 * subjects.
 *
 * @example
 * ```ts
 * String(new SubjectRef('user', 42)); // 'user:42'
 * ```
 *
 * @sealed
 */
export class SubjectRef extends ValueObject {
  /** The kind of subject. It has no colon or white space. */
  declare readonly type: SubjectType;
  /** An opaque string of 1 to 255 characters. It is never trimmed, and its case matters. */
  declare readonly id: string;

  /**
   * Converts a safe integer or a bigint id to a string. Throws a {@link ContractError} for any other number,
   * or for a malformed type or id.
   */
  constructor(type: SubjectType, id: string | number | bigint) {
    super(SubjectRef);
    this.type = readRefType(type);
    this.id = readId(id, 'id');
    Object.freeze(this);
  }

  /**
   * Returns the reference that a `type:id` string names, or throws a {@link ContractError}. It splits at the
   * first colon, so the id may contain more colons.
   */
  static parse(text: string): SubjectRef {
    return new SubjectRef(...splitRef(text));
  }

  /** Returns `type:id`. */
  override toString(): string {
    return `${this.type}:${this.id}`;
  }

  /** Returns true for a subject with the same type and id. */
  override equals(other: unknown): boolean {
    return other instanceof SubjectRef && other.type === this.type && other.id === this.id;
  }

  /** Returns the wire form. */
  toJSON(): SubjectRefJSON {
    return { type: this.type, id: this.id };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): SubjectRef {
    try {
      const { type, id } = refFields(json);
      return new SubjectRef(type as string, id as string);
    } catch (error) {
      throw asContractError(error);
    }
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<SubjectRefJSON, SubjectRef> = /* @__PURE__ */ schemaOf(SubjectRef);

  /** The class name. */
  get [Symbol.toStringTag](): 'SubjectRef' {
    return 'SubjectRef';
  }
}

export function readSubject(value: unknown, place: Place): SubjectRef {
  return readValue(SubjectRef, value, place);
}

export function subjectFromWire(json: unknown, place: Place): SubjectRef {
  return under(place, SubjectRef.fromJSON, json);
}
