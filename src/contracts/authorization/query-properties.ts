import { refuse, ROOT, under } from '../../internal/errors/refuse.js';
import { readOptions } from '../../internal/values/fields.js';
import type { ReadonlyJsonObject } from '../../internal/values/json.js';
import { readMap } from '../../internal/values/read-container.js';
import { EMPTY_OBJECT, readJsonObject } from '../../internal/values/read-json-object.js';

/**
 * The attributes of a query's subject, action and resource, which AuthZEN sends separately from the context.
 * The key `iam` is reserved in each.
 */
export interface QueryProperties {
  /** Attributes of the subject, such as a department. */
  readonly subject: ReadonlyJsonObject;
  /** Attributes of the action, such as an HTTP method. */
  readonly action: ReadonlyJsonObject;
  /** Attributes of the resource, such as its owner. */
  readonly resource: ReadonlyJsonObject;
}

const PARTS = ['subject', 'action', 'resource'];

function readProperties(value: unknown): QueryProperties {
  const { subject, action, resource } = readOptions(readMap(value, ROOT), PARTS, PARTS);
  return Object.freeze({
    subject: readPart(subject, 'subject'),
    action: readPart(action, 'action'),
    resource: readPart(resource, 'resource'),
  });
}

function readPart(value: unknown, part: string): ReadonlyJsonObject {
  const facts = readJsonObject(value ?? {}, part);
  // On the way to an AuthZEN server, it would pose as the level or the tenant.
  return Object.hasOwn(facts, 'iam') ? refuse([part, 'iam'], 'a name that is not reserved', '"iam"') : facts;
}

export const NO_PROPERTIES = /* @__PURE__ */ readProperties({});

/** Reads a query's properties into a frozen copy, or `null` when there are none. */
export function optionalProperties(value: unknown): QueryProperties | null {
  if (value === undefined || value === null) return null;
  const properties = under('properties', readProperties, value);
  return Object.values(properties).some((part) => part !== EMPTY_OBJECT) ? properties : null;
}
