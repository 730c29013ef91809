/** The governance features that can be gated. A minor release may add one. */
export const FeatureKey = /* @__PURE__ */ Object.freeze({
  /** Periodic reviews of who has which access. */
  AccessReview: 'access_review',
  /** Self-service requests for access. */
  AccessRequest: 'access_request',
  /** Privileged identity management: holding a privileged role only for a limited time. */
  Pim: 'pim',
  /** Separation of duties: stopping one person from holding roles that conflict. */
  SoD: 'sod',
  /** Recommendations to remove grants that are not used. */
  LeastPrivilege: 'least_privilege',
  /** Detection of unusual access. */
  AnomalyDetection: 'anomaly_detection',
} as const);

/** One of the governance features. */
export type FeatureKey = (typeof FeatureKey)[keyof typeof FeatureKey];

export const FEATURE_KEYS: readonly FeatureKey[] = /* @__PURE__ */ Object.values(FeatureKey);

/** Returns true if the value is one of the values of `FeatureKey`. */
export function isFeatureKey(value: unknown): value is FeatureKey {
  return FEATURE_KEYS.includes(value as FeatureKey);
}
