// The requirements of a list often share one context object. A large one is copied once, and not once for each item.
import type { DecisionQuery, ReadonlyJsonObject } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';

/** Below this many characters of JSON, copying again is cheap, and also follows a change between two items. */
const LARGE = 1000;
const PARTS = ['subject', 'action', 'resource'] as const;

export interface SharedFacts {
  /** Returns the fields of a requirement, with each large object that was seen before replaced by its copy. */
  readonly reuse: (fields: Fields) => Fields;
  /** Notes the copies that a query made of those fields. */
  readonly remember: (fields: Fields, query: DecisionQuery) => void;
  /** Throws if an object whose copy was reused has changed. Some items were then given outdated facts. */
  readonly assertUnchanged: () => void;
}

export function sharedFacts(): SharedFacts {
  const seen = new Map<unknown, { readonly copy: ReadonlyJsonObject; json?: string }>();

  function copyOf(given: unknown): unknown {
    const entry = seen.get(given);
    return entry !== undefined && (entry.json ??= JSON.stringify(entry.copy)).length >= LARGE
      ? entry.copy
      : given;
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
      for (const [given, { json = '' }] of seen)
        if (json.length >= LARGE && JSON.stringify(given) !== json)
          refuse(
            'requirementOf',
            'a new context or properties for each item whose facts differ',
            'one that changed',
          );
    },
  };
}
