import { SessionInfo, type Principal } from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';

const ACR_VALUES = /* @__PURE__ */ Object.freeze({
  aal2: Object.freeze(['aal2']),
  aal3: Object.freeze(['aal3']),
});

/**
 * Returns the principal of a live session. No scope limits it, and its `acr` values are `aal2` and `aal3`.
 *
 * @throws A `ContractError` if `info` is not a `SessionInfo`.
 *
 * @example
 * ```ts
 * const session = await sessions.find(cookie);
 * const principal = session === null ? null : principalFromSession(session);
 * ```
 */
export function principalFromSession(info: SessionInfo): Principal {
  const { subject, meta, aal } = readValue(SessionInfo, info, 'info');
  return Object.freeze<Principal>({
    subject,
    organizationId: meta.organizationId,
    aal,
    aalSince: (time) => info.aalSince(time),
    acrValues: ACR_VALUES,
    scopes: null,
    delegation: null,
  });
}
