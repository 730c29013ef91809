// Remembers which objects this package has checked and frozen. A private field cannot be forged, and no copy, comparison
// or log sees it. A `WeakSet` would do the same, but its entries slow down the creation of every query.

/** A constructor that returns an object makes it the `this` of its subclass, which then adds its fields to it. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
class Given {
  constructor(target: object) {
    return target;
  }
}

/** `new Checked(target)` marks `target`, which must not be frozen yet, and returns it. */
export class Checked extends Given {
  readonly #mark = true;

  static has(value: unknown): boolean {
    return typeof value === 'object' && value !== null && #mark in value;
  }
}
