import { ResourceRef, type ReadonlyJsonObject } from '../contracts/index.js';
import { kindOf, quote } from '../internal/errors/describe.js';
import { refuse, ROOT, under, type Path } from '../internal/errors/refuse.js';
import { readMap, type Fields } from '../internal/values/read-container.js';
import { readName } from '../internal/values/read-text.js';

/** An AuthZEN subject or resource. */
export interface Entity {
  /** The kind of thing that it is. */
  readonly type: string;
  /** Its id within that kind. */
  readonly id: string;
  /** Its attributes. The fields of this package are namespaced under `iam`. */
  readonly properties?: ReadonlyJsonObject;
}

// AuthZEN always wants a type and an id. No type of ours has a colon, so these two cannot clash with one.
const NO_RESOURCE = 'iam:none';
const BARE_ID = 'iam:untyped';

export function resourceToEntity(resource: ResourceRef | string | null): Entity {
  if (resource === null) return { type: NO_RESOURCE, id: 'none' };
  return typeof resource === 'string' ? { type: BARE_ID, id: resource } : resource.toJSON();
}

export function resourceFromEntity(entity: unknown): ResourceRef | string | null {
  const { type, id } = readMap(entity, ROOT);
  if (type === NO_RESOURCE) return null;
  if (type !== BARE_ID) return ResourceRef.fromJSON(entity);
  const bare = readName(id, 'id');
  return bare.includes(':') ? refuse('id', 'a bare id, with no colon', quote(bare)) : bare;
}

/** Reads a map that may be absent. Only its own keys count. */
export function readOptionalMap(value: unknown, path: Path): Fields {
  return Object.assign(Object.create(null) as Fields, readMap(value ?? {}, path));
}

/** Reads a whole message. Whatever the input does, it throws only a `ContractError`. */
export function readMessage<T>(body: unknown, read: (message: Fields) => T): T {
  return under(ROOT, (value) => read(readOptionalMap(readMap(value, ROOT), ROOT)), body);
}

/** Refuses the keys that would make an answer say two things, such as an `error` beside its result. */
export function refuseAny(fields: Fields, keys: readonly string[], path: Path): void {
  const key = keys.find((candidate) => (fields[candidate] ?? null) !== null);
  if (key !== undefined)
    refuse(
      [...path, key],
      'no such key in a response that grants access or lists results',
      kindOf(fields[key]),
    );
}

/** Whether an answer, or a search result, binds its reader to do something. We carry out no obligation. */
export function hasObligations(answer: Fields): boolean {
  return [answer, readOptionalMap(answer.context, ['context'])].some(
    ({ obligations = null }) =>
      obligations !== null && !(Array.isArray(obligations) && obligations.length === 0),
  );
}
