// The requirements of a list often have the same context, or much of it. A copy for each item would fill the heap.
import type { ReadonlyJsonObject } from '../contracts/index.js';
import type { Place } from '../internal/errors/refuse.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { readJsonObject } from '../internal/values/read-json-object.js';
import { isContainer, sameJson } from '../internal/values/same-json.js';

/**
 * Returns a function that replaces a requirement's context and properties with copies. It reads them anew for each item,
 * unless they cannot have changed, and a copy shares whatever is equal with the last copy of that object, or of any.
 */
export function sharedFacts(): (requirement: Fields) => Fields {
  const seen = new WeakMap<object, { readonly copy: ReadonlyJsonObject; readonly isFixed: boolean }>();
  const latest = new Map<string, ReadonlyJsonObject>();

  function copyOf(given: unknown, place: Place): unknown {
    if (!isPlainObject(given)) return given;
    const known = seen.get(given);
    if (known?.isFixed === true) return known.copy;
    const copy = readJsonObject(given, place, known?.copy ?? latest.get(String(place)));
    latest.set(String(place), copy);
    seen.set(given, { copy, isFixed: isFixed(given) && sameJson(copy, given) });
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
