/** The governance features that can be gated. A minor release may add one. */
export const FeatureKey = /* @__PURE__ */ Object.freeze({
  /** Periodic review of who holds what. */
  AccessReview: 'access_review',
  /** Self-service requests for access. */
  AccessRequest: 'access_request',
  /** Privileged identity management. */
  Pim: 'pim',
  /** Separation of duties. */
  SoD: 'sod',
  /** Advice on grants that go unused. */
  LeastPrivilege: 'least_privilege',
  /** Detection of unusual access. */
  AnomalyDetection: 'anomaly_detection',
} as const);

/** One of the governance features. */
export type FeatureKey = (typeof FeatureKey)[keyof typeof FeatureKey];

export const FEATURE_KEYS: readonly FeatureKey[] = /* @__PURE__ */ Object.values(FeatureKey);

/** True for exactly the values of `FeatureKey`. */
export function isFeatureKey(value: unknown): value is FeatureKey {
  return FEATURE_KEYS.includes(value as FeatureKey);
}
