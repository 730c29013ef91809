// The requirements of a list often share one context object. A large one is copied once, and not once for each item.
import type { DecisionQuery, ReadonlyJsonObject } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { isContainer } from '../internal/values/same-json.js';

/** Below this many characters of JSON, copying again is cheap, and also follows a change between two items. */
const LARGE = 1000;
/** How many values of a large object are compared for each item. */
const SAMPLE = 32;
const PARTS = ['subject', 'action', 'resource'] as const;

export interface SharedFacts {
  /** Returns the fields of a requirement, with each large object that was seen before replaced by its copy. */
  readonly reuse: (fields: Fields) => Fields;
  /** Notes the copies that a query made of those fields. */
  readonly remember: (fields: Fields, query: DecisionQuery) => void;
  /** Throws if an object whose copy was reused has changed. Some items were then given outdated facts. */
  readonly assertUnchanged: () => void;
}

interface Seen {
  readonly copy: ReadonlyJsonObject;
  /** Set once the object has been seen twice. */
  json?: string;
}

export function sharedFacts(): SharedFacts {
  const seen = new Map<unknown, Seen>();
  const samples = new Map<unknown, () => boolean>();

  function copyOf(given: unknown): unknown {
    const entry = seen.get(given);
    if (entry === undefined || (entry.json ??= JSON.stringify(entry.copy)).length < LARGE) return given;
    if (!samples.has(given)) samples.set(given, sampleOf(entry.copy, given));
    return samples.get(given)?.() === true ? entry.copy : changed();
  }

  function note(given: unknown, copy: ReadonlyJsonObject): void {
    if (given !== copy && isPlainObject(given) && !seen.has(given)) seen.set(given, { copy });
  }

  return {
    reuse(fields) {
      const { context, properties } = fields;
      if (seen.size === 0) return fields;
      const parts = isPlainObject(properties)
        ? Object.fromEntries(Object.entries(properties).map(([part, facts]) => [part, copyOf(facts)]))
        : properties;
      return { ...fields, context: copyOf(context), properties: parts };
    },
    remember({ context, properties }, query) {
      note(context, query.context);
      if (isPlainObject(properties)) for (const part of PARTS) note(properties[part], query.properties[part]);
    },
    assertUnchanged() {
      for (const given of samples.keys()) if (JSON.stringify(given) !== seen.get(given)?.json) changed();
    },
  };
}

/**
 * Returns a quick test of whether `given` still equals its copy. Comparing all of it for each item would cost as much as
 * copying it, so this compares only the outer objects and arrays that are small. A fact of one item would be in those.
 */
function sampleOf(copy: Fields, given: unknown): () => boolean {
  const keysOf = new Map<unknown, string[]>();
  const queue = [copy];
  let budget = SAMPLE;
  for (const part of queue) {
    const keys = Object.keys(part);
    if (keys.length > budget) continue;
    budget -= keys.length;
    keysOf.set(part, keys);
    queue.push(...Object.values(part).filter(isContainer));
  }
  function matches(ours: unknown, theirs: unknown): boolean {
    if (!isContainer(ours) || !isContainer(theirs)) return ours === theirs;
    const keys = keysOf.get(ours);
    return (
      keys === undefined ||
      (keys.length === Object.keys(theirs).length && keys.every((key) => matches(ours[key], theirs[key])))
    );
  }
  return () => matches(copy, given);
}

function changed(): never {
  return refuse(
    'requirementOf',
    'a new context or properties for each item whose facts differ',
    'one that changed',
  );
}
