import type { TokenClaims } from 'iam-contracts';
import { array, minLength, nullish, pipe } from 'valibot';
import { invalid, readOptions, rule } from '../../internal/options.js';
import type { TokenIssuer } from '../token-issuer.js';
import { idToken, issuerFrom, RULES, subject, type IssuerOptions, type Preset } from './preset.js';

/** The options of {@link entraIdIssuer}. */
export type EntraIdOptions = Omit<IssuerOptions, 'issuer'> &
  (
    | Pick<IssuerOptions, 'issuer'>
    | {
        /** The tenants whose tokens are accepted, of either version. */
        readonly tenantIds: readonly string[];
      }
  );

const LOGIN = 'https://login.microsoftonline.com';
const VERSION_1 = 'https://sts.windows.net';
const [AGENT_IDENTITY, AGENT_USER] = ['11', '13'];

const aTenantId = rule(
  'a tenant’s GUID',
  (value) => typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value),
);

const ENTRA_ID: Preset = {
  types: ['JWT'],
  keysOf(issuer) {
    const [, host, tenant, version = ''] = /^(https:\/\/[^/]+)\/([^/]+)(?:\/|(\/v2\.0))$/.exec(issuer) ?? [];
    return host && tenant && `${host === VERSION_1 ? LOGIN : host}/${tenant}/discovery${version}/keys`;
  },
  hasTenant: true,
  read(claims) {
    const { iss, tid, oid, sub, idtyp, scp, roles = [], appid, azp: client = appid } = claims;
    if (typeof tid !== 'string' || String(iss).split('/')[3] !== tid)
      throw invalid(['tid'], 'expected the tenant that iss names');
    // `idtyp` is optional. An ID token has `roles` too, but neither scopes nor a client.
    const hasScopes = typeof scp === 'string' && !['', '/'].includes(scp);
    const isApp =
      idtyp === 'app' || (idtyp === undefined && !hasScopes && oid === sub && client !== undefined);
    if (!isApp && !(hasScopes && (idtyp ?? 'user') === 'user' && oid !== sub)) throw idToken();

    const isAgentSubject = hasAgentFacet(claims.xms_sub_fct);
    const isAgentClient = hasAgentFacet(claims.xms_act_fct) || claims.xms_par_app_azp !== undefined;
    // An agent goes by its client's id whether it calls for itself or for a user, so that one suspension stops both.
    const agent = isAgentSubject || isAgentClient ? subject('agent', client) : undefined;
    const own = isApp || isAgentSubject ? agent : undefined;
    return {
      claims: agent && !own ? { ...claims, act: { sub: String(agent) } } : claims,
      subjectOf: () => own ?? subject(isApp ? 'service_account' : 'user', oid),
      organizationOf: () => tid,
      scopesOf: () => ((isApp ? roles : scp) ?? []) as string | string[],
    };
  },
};

function hasAgentFacet(facets: unknown): boolean {
  return JSON.stringify(facets ?? '')
    .split(/\D+/)
    .some((facet) => facet === AGENT_IDENTITY || facet === AGENT_USER);
}

/**
 * Returns the issuer for one tenant of Microsoft Entra ID, or with `tenantIds` for several. The subject's id is `oid`, and the
 * tenant is `tid`. An agent is `agent:<its client id>`, either as the subject or as a user's actor.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const issuer = entraIdIssuer({ tenantIds: ['77777777-0000-4000-8000-777777777777'], audience: 'api://shop' });
 * ```
 */
export function entraIdIssuer(options: EntraIdOptions): TokenIssuer {
  const { tenantIds, ...rest } = readOptions(options as IssuerOptions & { tenantIds?: readonly string[] }, {
    ...RULES,
    issuer: nullish(RULES.issuer),
    tenantIds: nullish(pipe(array(aTenantId, 'an array'), minLength(1, 'at least one tenant'))),
  });
  if (tenantIds === undefined) return issuerFrom(ENTRA_ID, rest);
  if ((rest.issuer as unknown) !== undefined)
    throw invalid(['issuer'], 'expected either issuer or tenantIds, got both');
  const issuers = new Set<unknown>(
    tenantIds.map((id) => id.toLowerCase()).flatMap((id) => [`${LOGIN}/${id}/v2.0`, `${VERSION_1}/${id}/`]),
  );
  return issuerFrom(ENTRA_ID, {
    ...rest,
    issuer: ({ iss }) => issuers.has(iss),
    keys: rest.keys ?? sharedKeys,
  });
}

function sharedKeys({ iss }: TokenClaims): string {
  return `${LOGIN}/common/discovery${String(iss).startsWith(VERSION_1) ? '' : '/v2.0'}/keys`;
}
