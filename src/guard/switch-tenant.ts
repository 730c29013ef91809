import { SessionMeta, type SessionInfo, type SessionRef } from '../contracts/index.js';
import { fromAdapter } from '../internal/errors/refuse.js';
import { optional } from '../internal/values/read-scalar.js';
import { authenticate, readInfo } from './authenticate.js';
import type { Sessions } from './authenticator-options.js';
import type { Login } from './authenticator.js';
import { isCrossSite } from './cross-site.js';
import { bearerToken, type Incoming } from './http-request.js';
import { loggedIn, notLoggedIn, readSessionRef, revoke, start, type SessionSetup } from './log-in.js';

const REASON = 'a switch of tenants';

/** It rejects in an outage. */
export async function switchTenant(
  setup: SessionSetup,
  request: Incoming,
  organizationId: string | null,
): Promise<Login> {
  const { sessions, refusals, onError } = setup;
  if (isCrossSite(request, setup.origins)) return notLoggedIn(refusals.crossSite);
  if (bearerToken(request) !== null) return notLoggedIn(refusals.unauthenticated);
  const { session: old, info, refusal } = await authenticate(setup, request);
  const session = info && (await startCopy(sessions, info, organizationId));
  if (old === null || session === null) return notLoggedIn(refusal ?? refusals.unauthenticated);

  // A revocation that came before the new session has ended the old one, which then cannot be claimed.
  let claimed: SessionRef | null = null;
  try {
    const rotated = await sessions.rotate(old.id);
    claimed = fromAdapter(
      ['sessions', 'rotate'],
      (value, place) => optional(readSessionRef, value, place),
      rotated,
    );
  } finally {
    // Nobody has been given either of these ids, so no harm is done if this fails.
    await revoke(sessions, [claimed ?? session], REASON).catch(onError);
  }
  return claimed === null ? notLoggedIn(refusals.unauthenticated) : loggedIn(setup, session);
}

/** Starts a session that ends no later than the old one could, or returns `null` if that has under a second left. */
async function startCopy(
  sessions: Sessions,
  old: SessionInfo,
  organizationId: string | null,
): Promise<SessionRef | null> {
  // The store counts the timeout from its own start, which is later than we last saw its time. So the result is checked, and
  // another try allows for twice the delay.
  let [seen, margin] = [Math.max(old.lastActiveAt.getTime(), old.startedAt.getTime()), 0];
  for (let tries = 0; tries < 3; tries++) {
    const absoluteTimeout = Math.floor((deadlineOf(old) - seen - margin) / 1000);
    if (absoluteTimeout < 1) return null;
    const meta = new SessionMeta({ ...old.meta, organizationId, aal: old.aal, absoluteTimeout });
    const session = await start(sessions, old.subject, meta);
    let copy: SessionInfo | null = null;
    try {
      copy = fromAdapter(['sessions', 'find'], readInfo, await sessions.find(session.id));
    } finally {
      if (copy === null || deadlineOf(copy) > deadlineOf(old)) await revoke(sessions, [session], REASON);
    }
    if (copy === null) return null;
    if (deadlineOf(copy) <= deadlineOf(old)) return session;
    [seen, margin] = [copy.startedAt.getTime(), 2 * (copy.startedAt.getTime() - seen)];
  }
  throw new Error('the session store is too slow for a session to keep its deadline');
}

function deadlineOf({ startedAt, meta }: SessionInfo): number {
  return startedAt.getTime() + meta.absoluteTimeout * 1000;
}
