import { readSubject } from '../common/readers.js';
import { ContractError, SessionInfo, type TokenClaims } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readName } from '../internal/values/read-text.js';
import { readDate } from '../internal/values/read-time.js';
import type { AccessTokens, AccessTokensOptions } from './access-tokens.js';
import { MAX_CREDENTIAL } from './http-request.js';
import { claimsOf, levelOf, principalOf } from './own-claims.js';
import { SKEW } from './recent-aal.js';

/**
 * Returns the functions that issue access tokens for sessions, agents and services, and the one that verifies them.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const tokens = accessTokens({ signer });
 * const token = await tokens.forSession(info, { clientId: 'web', scopes: ['shop:orders.view'] });
 * ```
 */
export function accessTokens(options: AccessTokensOptions): AccessTokens {
  readOptions(options, ['signer', 'lifetime', 'clock'], ['lifetime']);
  const signer = readAdapter(options.signer, ['issue', 'parse', 'jwks'], 'signer');
  const clock = readAdapter(options.clock ?? Date, 'now', 'clock');
  const lifetime = options.lifetime ?? 300;
  if (!Number.isSafeInteger(lifetime) || lifetime < 1)
    refuse('lifetime', 'seconds as an integer from 1', show(lifetime));

  async function sign(claims: TokenClaims, seconds: number): Promise<string> {
    const token = await signer.issue(claims, seconds);
    if (token.length > MAX_CREDENTIAL)
      refuse(
        'scopes',
        `few enough for a token of ${MAX_CREDENTIAL} characters`,
        `one of ${token.length}`,
        'limit_exceeded',
      );
    return token;
  }

  /** Returns a token that expires by `end`, or `null` if that is under a second away. */
  async function signUntil(claims: TokenClaims, end: number): Promise<string | null> {
    const left = end - clock.now();
    for (let seconds = Math.min(lifetime, Math.floor(left / 1000)); seconds >= 1;) {
      const [before, token] = [clock.now(), await sign(claims, seconds)];
      // The signer counts from its own time, which is later than ours. Another try allows for twice its delay.
      const excess = left > lifetime * 1000 + SKEW ? 0 : Number((await signer.parse(token)).exp) * 1000 - end;
      if (excess <= 0) return token;
      seconds -= Math.ceil((excess + 2 * Math.max(clock.now() - before, 0)) / 1000);
    }
    return null;
  }

  return Object.freeze<AccessTokens>({
    async forSession(info, client) {
      const { subject, meta, expiresAt } = readValue(SessionInfo, info, 'info');
      const { clientId, scopes } = readOptions(client, ['clientId', 'scopes']);
      const claims = {
        ...claimsOf(subject, meta.organizationId, scopes),
        ...levelOf(info),
        client_id: readName(clientId, 'clientId'),
      };
      const token = await signUntil(claims, expiresAt.getTime());
      if (token !== null) return token;
      throw new ContractError('invalid_value', 'the session has expired, or has under a second left', {
        reason: 'session_ended',
      });
    },
    async forAgent(grant) {
      const { id, user, agent, organizationId, scopes, expiresAt } = readAdapter(
        grant,
        'isUsableAt',
        'grant',
      );
      const actor = String(readSubject(agent, 'agent'));
      const claims = {
        ...claimsOf(user, organizationId, scopes),
        client_id: agent.id,
        act: { sub: actor },
        pds_dgr: readName(id, 'id'),
      };
      const token = grant.isUsableAt(new Date(clock.now()))
        ? await signUntil(claims, readDate(expiresAt, 'expiresAt'))
        : null;
      return token ?? refuse('grant', 'one that is usable for at least a second from now', 'one that is not');
    },
    async forService(service) {
      const { subject, organizationId, scopes } = readOptions(service, [
        'subject',
        'organizationId',
        'scopes',
      ]);
      const claims = claimsOf(subject, organizationId, scopes);
      if (claims.sub_type === 'user')
        refuse('subject', 'a service or an agent', 'a user, whose token comes from forSession');
      return sign({ ...claims, client_id: claims.sub }, lifetime);
    },
    async verify(token) {
      if (typeof token !== 'string' || token.length > MAX_CREDENTIAL) return null;
      const parse = async (): Promise<TokenClaims | null> => signer.parse(token).catch(() => null);
      // A signer rejects alike for a bad token and in an outage. If it can show its keys, the outage is over.
      const claims = (await parse()) ?? (await signer.jwks().then(parse));
      return claims && principalOf(claims);
    },
  });
}
