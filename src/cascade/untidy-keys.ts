// A key that was pasted into a config may have white space around it, or a character that shows nothing.
import { groupBy } from '../internal/values/group-by.js';

/** The keys of each map that are not already trimmed, by their trimmed form. A config is frozen, so this is made once. */
const UNTIDY = /* @__PURE__ */ new WeakMap<object, ReadonlyMap<string, readonly string[]>>();

export function trimmed(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .trim()
    .normalize();
}

/** Returns the keys of a map that stand for `key`. That is the exact key if there is one, and else all that look like it. */
export function keysLike(map: object, key: string): readonly string[] {
  if (Object.hasOwn(map, key)) return [key];
  const tidy = trimmed(key);
  return Object.hasOwn(map, tidy) ? [tidy] : ((UNTIDY.get(map) ?? indexOf(map)).get(tidy) ?? []);
}

function indexOf(map: object): ReadonlyMap<string, readonly string[]> {
  const untidy = Object.keys(map).filter((key) => trimmed(key) !== key);
  const index = groupBy(untidy, (key) => [trimmed(key)]);
  UNTIDY.set(map, index);
  return index;
}
