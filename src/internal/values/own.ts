/** Looks up a key. `constructor` is an ordinary name, and a polluted prototype sets nothing. */
export function own<T extends object, K extends keyof T>(
  map: T | null | undefined,
  key: K | null,
): NonNullable<T[K]> | undefined {
  return key !== null && Object.hasOwn(map ?? {}, key) ? (map?.[key] ?? undefined) : undefined;
}
