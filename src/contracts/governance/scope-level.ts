/** The levels at which a feature can be set, from the broadest to the most specific. */
export const ScopeLevel = /* @__PURE__ */ Object.freeze({
  /** The default of the platform or of an organization. */
  Layer: 'layer',
  /** One application. */
  App: 'app',
  /** One role. */
  Role: 'role',
  /** One subject. */
  User: 'user',
} as const);

/** One of the levels at which a feature can be set. */
export type ScopeLevel = (typeof ScopeLevel)[keyof typeof ScopeLevel];

/** Returns true if the value is one of the values of `ScopeLevel`. */
export function isScopeLevel(value: unknown): value is ScopeLevel {
  return Object.values<unknown>(ScopeLevel).includes(value);
}
