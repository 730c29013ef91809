import type { Clock, Principal, SessionInfo, SubjectRef, TokenSigner } from '../contracts/index.js';

/** The options of {@link accessTokens}. */
export interface AccessTokensOptions {
  /** Signs and verifies the tokens. */
  readonly signer: Pick<TokenSigner, 'issue' | 'parse' | 'jwks'>;
  /** The seconds for which a token lasts, as an integer from 1. Default: 300. */
  readonly lifetime?: number | null;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

/** What {@link AccessTokens} reads of a `DelegationGrant` from `iam-contracts/delegation`. */
export interface TokenGrant {
  /** The id that the token cites. */
  readonly id: string;
  /** The token's subject. */
  readonly user: SubjectRef;
  /** The token's actor. */
  readonly agent: SubjectRef;
  /** The token's scopes. */
  readonly scopes: readonly string[];
  /** The token's tenant. */
  readonly organizationId: string | null;
  /** The time by which the token expires. */
  readonly expiresAt: Date;
  /** Returns whether a token may be issued at this time. */
  readonly isUsableAt: (date: Date) => boolean;
}

/**
 * Issues and verifies an application's own access tokens. {@link accessTokens} returns one.
 *
 * The members that issue reject with a `ContractError` if an argument is malformed, or if RFC 6749 does not allow a scope,
 * such as one with a space. A token cannot be revoked, so a logout does not end it.
 *
 * @sealed
 */
export interface AccessTokens {
  /**
   * Returns a token with a session's subject, tenant and AAL, which expires no later than the session would. It rejects with
   * the reason `session_ended` if that has under a second left.
   */
  readonly forSession: (
    info: SessionInfo,
    options: { readonly clientId: string; readonly scopes: readonly string[] },
  ) => Promise<string>;
  /** Returns a token with which an agent acts for a user, and which expires no later than the grant. It rejects if that is not usable. */
  readonly forAgent: (grant: TokenGrant) => Promise<string>;
  /** Returns the token of a service, or an agent's own. It rejects for a `user`. */
  readonly forService: (service: {
    readonly subject: SubjectRef;
    readonly organizationId: string | null;
    readonly scopes: readonly string[];
  }) => Promise<string>;
  /** Returns the principal of one of these tokens, or `null` for any other. It rejects if the signer fails. Pass it as `verifyToken`. */
  readonly verify: (token: string) => Promise<Principal | null>;
}
