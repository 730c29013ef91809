/** The most actors that a `DelegationChain` may have. */
export const MAX_ACTORS = 16;
