/** The stages of an agent's life. Only an active agent may act. */
export const AgentStatus = /* @__PURE__ */ Object.freeze({
  /** A person has yet to approve it. */
  Pending: 'pending',
  /** It may act. */
  Active: 'active',
  /** It is stopped until someone reinstates it. */
  Suspended: 'suspended',
  /** It is stopped for good. */
  Retired: 'retired',
} as const);

/** One of the stages of an agent's life. */
export type AgentStatus = (typeof AgentStatus)[keyof typeof AgentStatus];

/** The states of a user's consent. Only an active grant can be used. */
export const DelegationGrantStatus = /* @__PURE__ */ Object.freeze({
  /** It can be used until it expires. */
  Active: 'active',
  /** It is paused. */
  Suspended: 'suspended',
  /** It was marked as expired. A grant also expires without this mark. */
  Expired: 'expired',
  /** It was withdrawn for good. */
  Revoked: 'revoked',
} as const);

/** One of the states of a user's consent. */
export type DelegationGrantStatus = (typeof DelegationGrantStatus)[keyof typeof DelegationGrantStatus];

export const AGENT_STATUSES: readonly AgentStatus[] = /* @__PURE__ */ Object.values(AgentStatus);
export const GRANT_STATUSES: readonly DelegationGrantStatus[] =
  /* @__PURE__ */ Object.values(DelegationGrantStatus);

/** Returns true if the value is one of the values of `AgentStatus`. */
export function isAgentStatus(value: unknown): value is AgentStatus {
  return AGENT_STATUSES.includes(value as AgentStatus);
}

/** Returns true if the value is one of the values of `DelegationGrantStatus`. */
export function isDelegationGrantStatus(value: unknown): value is DelegationGrantStatus {
  return GRANT_STATUSES.includes(value as DelegationGrantStatus);
}
