import { ROOT } from '../../internal/errors/refuse.js';
import { logAs } from '../../internal/values/log-as.js';
import { readSecret } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';

/**
 * A server-side session, by its id (the `sid`). The id is a secret: `console.log` hides it, but its text and its JSON
 * are the id.
 *
 * @sealed
 */
export class SessionRef extends ValueObject {
  /** Opaque text of 1 to 255 characters. */
  declare readonly id: string;

  /** Refuses a bad id without repeating it. */
  constructor(id: string) {
    super(SessionRef);
    this.id = readSecret(id, ROOT);
    Object.freeze(this);
  }

  /** Gives the id. */
  override toString(): string {
    return this.id;
  }

  /** The wire form: the id. */
  toJSON(): string {
    return this.id;
  }

  /** Reads the wire form, or throws a {@link ContractError}. */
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
