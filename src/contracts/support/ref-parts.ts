import { show } from '../../internal/errors/describe.js';
import { refuse, ROOT } from '../../internal/errors/refuse.js';
import { readName } from '../../internal/values/read-text.js';

const TYPE = /^[^\p{Cc}\p{Cs}\s:]{1,255}$/u;

/** Reads the type of a reference. With no colon in it, `type:id` splits in only one way. */
export function readRefType(value: unknown): string {
  if (value === 'user' || (typeof value === 'string' && TYPE.test(value))) return value;
  return refuse('type', 'no colon or white space', show(readName(value, 'type')));
}

/** Splits `type:id` at its first colon. */
export function splitRef(text: unknown): [type: string, id: string] {
  const colon = typeof text === 'string' ? text.indexOf(':') : -1;
  if (colon < 0) refuse(ROOT, 'type:id', show(text));
  return [(text as string).slice(0, colon), (text as string).slice(colon + 1)];
}
