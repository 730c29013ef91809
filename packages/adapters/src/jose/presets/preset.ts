// What the presets share.
import { SubjectRef, type TokenClaims } from 'iam-contracts';
import { principalFromClaims, type PrincipalFromClaimsOptions } from 'iam-contracts/guard';
import { nullish } from 'valibot';
import {
  aFunction,
  anObject,
  invalid,
  readOptions,
  type Rules,
  type Settings,
} from '../../internal/options.js';
import { ISSUER_RULES, type TokenIssuer } from '../token-issuer.js';

/** The options of a preset, such as {@link keycloakIssuer}. Each optional one replaces what the preset would do. */
export interface IssuerOptions
  extends
    Pick<TokenIssuer, 'issuer' | 'audience' | 'clock' | 'onInvalid'>,
    Pick<PrincipalFromClaimsOptions, 'acrValues' | 'scopesOf' | 'actorOf'> {
  /** The issuer's keys, if they are not at its usual URL. */
  readonly keys?: TokenIssuer['keys'] | null | undefined;
  /** The accepted values of the header's `typ`. */
  readonly types?: TokenIssuer['types'] | null | undefined;
  /** Returns whom the token belongs to. It must tell a user from a service and from an agent. */
  readonly subjectOf?: PrincipalFromClaimsOptions['subjectOf'] | null | undefined;
  /** Returns the id of the token's tenant. If your application has no tenants, pass `() => null`. */
  readonly organizationOf?: PrincipalFromClaimsOptions['organizationOf'] | null | undefined;
}

/** The options of a preset whose issuer has no claim with your tenant's id. */
export interface TenantIssuerOptions extends IssuerOptions {
  /** Returns the id of the token's tenant. If your application has no tenants, pass `() => null`. */
  readonly organizationOf: PrincipalFromClaimsOptions['organizationOf'];
}

/** How one issuer writes its tokens. */
export interface Preset {
  readonly types: TokenIssuer['types'];
  /** Returns the URL of the keys. Without it, or if it cannot tell, the option `keys` is required. */
  readonly keysOf?: (issuer: string) => string | undefined;
  /**
   * Throws unless the token is an access token. It returns the preset's options for `principalFromClaims`, with `claims` if
   * it had to translate some. Without `organizationOf`, the user's is required.
   */
  readonly read: (claims: TokenClaims, header: TokenClaims) => Reading;
  readonly hasTenant: boolean;
}

type Reading = Partial<PrincipalFromClaimsOptions> & { readonly claims?: TokenClaims };

export const RULES: Rules<IssuerOptions> = {
  issuer: ISSUER_RULES.issuer,
  audience: ISSUER_RULES.audience,
  keys: nullish(ISSUER_RULES.keys),
  types: nullish(ISSUER_RULES.types),
  clock: ISSUER_RULES.clock,
  onInvalid: ISSUER_RULES.onInvalid,
  subjectOf: nullish(aFunction),
  organizationOf: nullish(aFunction),
  scopesOf: nullish(aFunction),
  actorOf: nullish(aFunction),
  acrValues: nullish(anObject),
};

export function issuerFrom(preset: Preset, options: IssuerOptions): TokenIssuer {
  const {
    issuer,
    audience,
    clock,
    onInvalid,
    types = preset.types,
    keys: given,
    ...own
  } = readOptions(options, RULES);
  const keys = given ?? (typeof issuer === 'string' ? preset.keysOf?.(issuer) : undefined);
  if (keys === undefined) throw invalid(['keys'], 'expected the URL of the issuer’s key set, got none');
  if (!preset.hasTenant && own.organizationOf === undefined)
    throw invalid(
      ['organizationOf'],
      'expected a function that returns the token’s tenant, or () => null if you have no tenants',
    );
  const overrides = Object.fromEntries(
    Object.entries<unknown>(own).filter(([, value]) => value !== undefined),
  );
  assertAcrValues(own.acrValues);
  return {
    issuer,
    audience,
    keys,
    types,
    clock,
    onInvalid,
    principalOf(signed, header) {
      if (signed.at_hash !== undefined || signed.c_hash !== undefined) throw idToken();
      const { claims = signed, ...usual } = preset.read(signed, header);
      return principalFromClaims(claims, { ...usual, ...overrides } as PrincipalFromClaimsOptions);
    },
  };
}

/** A mistake in them would otherwise show only as every token being invalid. */
function assertAcrValues(acrValues: Settings<IssuerOptions>['acrValues']): void {
  principalFromClaims(
    {},
    { acrValues, subjectOf: () => new SubjectRef('user', 1), organizationOf: () => null },
  );
}

export function idToken(): Error {
  return invalid([], 'expected an access token, got what may be an ID token');
}

/** The constructor checks the claim. */
export function subject(type: string, id: unknown): SubjectRef {
  return new SubjectRef(type, id as string);
}

/** A subject's id may be a number, which names the same subject as its digits do. */
export function isClient(sub: unknown, client: string): boolean {
  return String(sub) === client;
}

/** Several issuers mark services and agents with `sub_profile`. It returns `undefined` for a user's, and for none. */
export function typeByProfile({ sub_profile = 'user' }: TokenClaims): string | undefined {
  const profiles = typeof sub_profile === 'string' ? sub_profile.split(' ') : [];
  if (profiles.includes('ai_agent')) return 'agent';
  if (profiles.includes('service')) return 'service_account';
  if (sub_profile !== 'user') throw invalid(['sub_profile'], 'expected user, service or ai_agent');
  return undefined;
}

/** A user whose token has lost its tenant would skip that tenant's denies. */
export function noTenant(claim: string): never {
  throw invalid(
    [claim],
    'expected the user’s one organization, with its id. If you have no tenants, pass organizationOf: () => null',
  );
}
