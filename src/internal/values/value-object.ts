import { BRAND, brandOf } from '../errors/brand.js';
import { refuse, ROOT } from '../errors/refuse.js';

const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** What all value objects share: equality by value, and `instanceof` across copies. */
export abstract class ValueObject {
  /** Value classes are final: a subclass could override what others rely on. */
  protected constructor(valueClass: unknown) {
    if (new.target !== valueClass) refuse(ROOT, 'a final class', 'a subclass');
  }

  /** The class name. As a literal type, it keeps plain objects and other values out. */
  abstract get [Symbol.toStringTag](): string;

  /** Returns the wire form. */
  abstract toJSON(): unknown;

  /**
   * Returns true if `other` is of the same class and has the same content, even if it comes from another copy
   * of the package.
   */
  equals(other: unknown): boolean {
    return brandOf(other) === brandOf(this) && JSON.stringify(other) === JSON.stringify(this);
  }

  /** Makes `instanceof` true for a value from any copy of the package. */
  static [Symbol.hasInstance](value: unknown): boolean {
    return brandOf(value) === this.prototype[Symbol.toStringTag];
  }

  /** @internal */
  get [BRAND](): string {
    return this[Symbol.toStringTag];
  }

  /**
   * What `console.log` shows, for a value that holds a secret or a time.
   *
   * @internal
   */
  forLogs?(): object;

  /** @internal */
  get [INSPECT](): unknown {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- the runtime calls it on this value
    return this.forLogs;
  }
}
