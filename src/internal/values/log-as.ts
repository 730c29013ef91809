import type { ValueObject } from './value-object.js';

/** What `console.log` shows for a value: its times, which are getters, and `replaced` in place of those fields. */
export function logAs<T extends ValueObject>(value: T, replaced: Partial<Record<keyof T, unknown>>): object {
  // An object is shown under the name of its constructor.
  const Shown = Object.defineProperty(class extends Object {}, 'name', { value: value[Symbol.toStringTag] });
  return Object.assign(new Shown(), value, replaced);
}
