import { readSubject } from '../common/readers.js';
import { Aal, SubjectRef, type Principal, type TokenClaims } from '../contracts/index.js';
import { ROOT, under, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { own } from '../internal/values/own.js';
import { readCallback } from '../internal/values/read-callback.js';
import { readObject, type Fields } from '../internal/values/read-container.js';
import { readItems } from '../internal/values/read-items.js';
import { optional } from '../internal/values/read-scalar.js';
import { timeOf } from '../internal/values/read-time.js';
import { readItem } from './challenge.js';
import {
  provenAt,
  readDelegation,
  readScopes,
  refuseIdToken,
  refuseMissingId,
  refuseUnlimited,
  refuseUnmarkedIdToken,
  usualActor,
  usualScopes,
  withoutNulls,
} from './read-claims.js';
import { readTenant } from './read-tenant.js';

/** The options of {@link principalFromClaims}, which say how your issuer writes its tokens. */
export interface PrincipalFromClaimsOptions {
  /**
   * Returns whom the token belongs to. It must tell a user from a service, or a client whose id is `7` would be
   * user 7. Give an agent's own token the type `agent`.
   */
  readonly subjectOf: (claims: TokenClaims) => SubjectRef;
  /**
   * Returns the id of the tenant that the token is bound to, or `null` if there is none. `undefined` is an error,
   * because a query without its tenant skips that tenant's denies. A claim that is `null` reaches it as missing.
   */
  readonly organizationOf: (claims: TokenClaims) => string | null;
  /** The values of the `acr` claim that prove each level. Any other value is AAL1. Default: none. */
  readonly acrValues?:
    | {
        readonly aal2?: readonly string[] | null | undefined;
        readonly aal3?: readonly string[] | null | undefined;
      }
    | null
    | undefined;
  /**
   * Returns the token's scopes, as an array or separated by spaces. For a token of your own client, it may return
   * `null`, which means no limit. A claim that is `null` reaches it as missing. Default: the claim `scope`, or else
   * `scp`, or else no scopes.
   */
  readonly scopesOf?: ((claims: TokenClaims) => readonly string[] | string | null) | null | undefined;
  /**
   * Returns the actor that one level of the `act` claim names. By default, its `sub` must be `agent:<id>`, and any
   * `iss` must be that of the token.
   */
  readonly actorOf?: ((act: TokenClaims) => SubjectRef) | null | undefined;
}

const OPTIONS = ['subjectOf', 'organizationOf', 'acrValues', 'scopesOf', 'actorOf'];

/**
 * Returns the principal of an access token. It verifies nothing, so check the token's signature, `iss`, `aud`,
 * `typ`, expiry and `cnf` first.
 *
 * @throws A `ContractError` if an option or a claim is malformed, if one of your functions throws, or if the claims
 * are marked as those of an ID token. Answer that with the guard's `invalidToken()`.
 *
 * @example
 * ```ts
 * const principal = principalFromClaims(claims, {
 *   subjectOf: ({ sub, client_id }) => new SubjectRef(sub === client_id ? 'service_account' : 'user', sub as string),
 *   organizationOf: ({ org_id }) => org_id as string,
 * });
 * ```
 */
export function principalFromClaims(claims: TokenClaims, options: PrincipalFromClaimsOptions): Principal {
  const fields = readOptions(options, OPTIONS);
  return under(ROOT, (value) => readClaims(readObject(value, 'claims'), fields), claims);
}

function readClaims(claims: Fields, options: Fields): Principal {
  const subjectOf = readCallback(options.subjectOf, 'subjectOf', readSubject);
  const organizationOf = readCallback(options.organizationOf, 'organizationOf', readTenant);
  const scopesOf =
    optional((given) => readCallback(given, 'scopesOf', readLimit), options.scopesOf, ROOT) ?? usualScopes;
  const actorOf =
    optional((given) => readCallback(given, 'actorOf', readSubject), options.actorOf, ROOT) ??
    ((act: Fields) => usualActor(act, claims.iss));
  const acrValues = under('acrValues', readAcrValues, options.acrValues ?? {});

  refuseIdToken(claims);
  const subject = subjectOf(claims);
  refuseMissingId(subject.id, claims, 'subjectOf');
  const stated = withoutNulls(claims) as Fields;
  const scopes = scopesOf(stated);
  if (scopes?.length !== 0) refuseUnmarkedIdToken(claims);
  if (scopes === null) refuseUnlimited(claims);
  const organizationId = organizationOf(stated);
  refuseMissingId(organizationId, claims, 'organizationOf');
  const acr = own(claims, 'acr');
  const aal = [Aal.AAL3, Aal.AAL2].find((level) => acrValues[level].includes(acr as string)) ?? Aal.AAL1;
  const proven = provenAt(claims);
  return Object.freeze<Principal>({
    subject,
    organizationId,
    aal,
    aalSince: (time) => (proven >= timeOf(time) ? aal : Aal.AAL1),
    acrValues,
    scopes,
    delegation: readDelegation(claims, subject, actorOf),
  });
}

function readLimit(value: unknown, place: Place): Principal['scopes'] {
  return value === null ? null : readScopes(value, place);
}

function readAcrValues(value: unknown): Principal['acrValues'] {
  const { aal2, aal3 } = readOptions(value, ['aal2', 'aal3']);
  return Object.freeze({ aal2: readItems(aal2, 'aal2', readItem), aal3: readItems(aal3, 'aal3', readItem) });
}
