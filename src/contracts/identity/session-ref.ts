import { ROOT } from '../../internal/errors/refuse.js';
import { logAs } from '../../internal/values/log-as.js';
import { readSecret } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';

/**
 * The id of a server-side session, as a cookie carries it. The id is a secret. `console.log` hides it, but
 * `String()` and `JSON.stringify` return it.
 *
 * @example
 * ```ts
 * await sessions.touch(new SessionRef(cookie));
 * ```
 *
 * @sealed
 */
export class SessionRef extends ValueObject {
  /** An opaque string of 1 to 255 characters. */
  declare readonly id: string;

  /** Throws a {@link ContractError} if the id is malformed. The message does not repeat the id. */
  constructor(id: string) {
    super(SessionRef);
    this.id = readSecret(id, ROOT);
    Object.freeze(this);
  }

  /** Returns the id. */
  override toString(): string {
    return this.id;
  }

  /** Returns the wire form, which is the id. */
  toJSON(): string {
    return this.id;
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): SessionRef {
    return new SessionRef(json as string);
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<string, SessionRef> = /* @__PURE__ */ schemaOf(SessionRef);

  /** @internal */
  override forLogs(): object {
    return logAs<SessionRef>(this, { id: '[hidden]' });
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'SessionRef' {
    return 'SessionRef';
  }
}
