// The claims of the tokens that `accessTokens` issues. They are a stored form, since other services read them too.
import { readSubject } from '../common/readers.js';
import { Aal, SubjectRef, type Principal, type SessionInfo, type TokenClaims } from '../contracts/index.js';
import { readArray } from '../internal/values/read-container.js';
import { readItem } from './challenge.js';
import { principalFromClaims } from './principal-from-claims.js';
import { MAX_SCOPES } from './read-claims.js';
import { readTenant } from './read-tenant.js';

export function claimsOf(given: unknown, organizationId: unknown, scopes: unknown): TokenClaims {
  const [subject, tenant] = [readSubject(given, 'subject'), readTenant(organizationId, 'organizationId')];
  return {
    sub: subject.id,
    sub_type: subject.type,
    scope: readArray(scopes, 'scopes', readItem, MAX_SCOPES).join(' '),
    ...(tenant !== null && { org_id: tenant }),
  };
}

/** A token has one level, so it has the session's highest, with the time at which that was last proven. */
export function levelOf({ aal, meta, raisedAt }: SessionInfo): TokenClaims {
  const proofs = [meta.aal === aal ? meta.authenticatedAt : null, aal === Aal.AAL1 ? null : raisedAt[aal]];
  return {
    acr: aal,
    auth_time: Math.floor(Math.max(...proofs.map((time) => time?.getTime() ?? -Infinity)) / 1000),
  };
}

/** Returns `null` for the claims of any other token that the signer has issued. */
export function principalOf(claims: TokenClaims): Principal | null {
  if (claims.cnf !== undefined) return null;
  try {
    return principalFromClaims(claims, {
      subjectOf: ({ sub_type, sub }) => new SubjectRef(sub_type as string, sub as string),
      organizationOf: ({ org_id = null }) => org_id as string | null,
      actorOf: ({ sub }) => SubjectRef.parse(sub as string),
      // Only a session can step up.
      acrValues: claims.acr === undefined ? null : { aal2: [Aal.AAL2], aal3: [Aal.AAL3] },
    });
  } catch {
    return null;
  }
}
