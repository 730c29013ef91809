// The requirements of a list often have the same context, or much of it. A copy for each item would fill the heap.
import type { ReadonlyJsonObject } from '../contracts/index.js';
import type { Place } from '../internal/errors/refuse.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { readJsonObject } from '../internal/values/read-json-object.js';
import { isContainer, sameJson } from '../internal/values/same-json.js';

/**
 * Returns a function that replaces a requirement's context and properties with copies. It reads them anew for each item,
 * unless they cannot have changed, and a copy shares whatever is equal with the one before it.
 */
export function sharedFacts(): (requirement: Fields) => Fields {
  const ofFixed = new WeakMap<object, ReadonlyJsonObject>();
  const latest = new Map<string, ReadonlyJsonObject>();

  function copyOf(given: unknown, place: Place): unknown {
    if (!isPlainObject(given)) return given;
    const known = ofFixed.get(given);
    if (known !== undefined) return known;
    const copy = readJsonObject(given, place, latest.get(String(place)));
    latest.set(String(place), copy);
    if (Object.isFrozen(given) && sameJson(copy, given) && isFixed(given)) ofFixed.set(given, copy);
    return copy;
  }

  return (requirement) => {
    const { context, properties } = requirement;
    if (context === undefined && properties === undefined) return requirement;
    const parts = isPlainObject(properties)
      ? Object.fromEntries(
          Object.entries(properties).map(([part, facts]) => [part, copyOf(facts, ['properties', part])]),
        )
      : properties;
    return { ...requirement, context: copyOf(context, 'context'), properties: parts };
  };
}

/** True for JSON that is frozen at every depth, and has no getter. */
function isFixed(json: unknown): boolean {
  if (!isContainer(json)) return true;
  return (
    Object.isFrozen(json) &&
    Object.keys(json).every(
      (key) => 'value' in (Object.getOwnPropertyDescriptor(json, key) ?? {}) && isFixed(json[key]),
    )
  );
}
