// A key that was pasted into a config may have white space around it, or a character that shows nothing.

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
  const index = new Map<string, string[]>();
  for (const key of Object.keys(map)) {
    const tidy = trimmed(key);
    if (tidy !== key) (index.get(tidy) ?? index.set(tidy, []).get(tidy))?.push(key);
  }
  UNTIDY.set(map, index);
  return index;
}
