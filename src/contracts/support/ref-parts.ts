import { show } from '../../internal/errors/describe.js';
import { refuse, ROOT } from '../../internal/errors/refuse.js';
import { readObject } from '../../internal/values/read-container.js';
import { isName, readName } from '../../internal/values/read-text.js';
import { isContainer } from '../../internal/values/same-json.js';

const NOT_IN_TYPE = /[\p{Cc}\p{Cs}\s:]/u;

/** Reads the type of a reference. With no colon in it, `type:id` splits in only one way. */
export function readRefType(value: unknown): string {
  if (isName(value, NOT_IN_TYPE)) return value;
  return refuse('type', 'no colon or white space', show(readName(value, 'type')));
}

/** Splits `type:id` at its first colon. */
export function splitRef(text: unknown): [type: string, id: string] {
  const colon = typeof text === 'string' ? text.indexOf(':') : -1;
  if (colon < 0) refuse(ROOT, 'type:id', show(text));
  return [(text as string).slice(0, colon), (text as string).slice(colon + 1)];
}

/** The fields of a reference's wire form, not yet checked. */
export function refFields(json: unknown): { readonly type: unknown; readonly id: unknown } {
  // The fields are read first: once the engine knows the object's shape, it tests the prototype for free.
  const { type, id } = isContainer(json) ? json : readObject(json, ROOT);
  readObject(json, ROOT);
  return { type, id };
}
