import type { ValueObject } from './value-object.js';

/**
 * Makes `console.log` show a class's values with their times, and with what `shown` gives in place of a field.
 * Call it in a static field: as a computed member, the hook would keep the class in every bundle.
 */
export function logAs<T extends ValueObject>(
  { prototype }: { readonly prototype: T },
  shown: (value: T) => Partial<T>,
): (this: T) => object {
  // An object is shown under the name of its constructor.
  const Shown = Object.defineProperty(class extends Object {}, 'name', {
    value: prototype[Symbol.toStringTag],
  });
  function inspect(this: T): object {
    return Object.assign(new Shown(), this, shown(this));
  }
  Object.defineProperty(prototype, Symbol.for('nodejs.util.inspect.custom'), { value: inspect });
  return inspect;
}
