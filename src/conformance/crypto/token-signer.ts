import type { TokenSigner } from '../../contracts/index.js';
import {
  checksOn,
  checksOnBoth,
  ifBreakable,
  large,
  nothing,
  type Check,
  type Define,
  type Probe,
} from '../kit/check.js';
import { expectDistinct, expectRejection, expectSame } from '../kit/expect.js';
import type { BreakableHarness, StatefulHarness } from '../kit/harness.js';
import { SECOND, stored, times } from '../kit/probes.js';
import { inWaves, settle, throughFailure, together } from '../kit/schedules.js';
import {
  alteredTokens,
  CLAIMS,
  headerOf,
  keyOf,
  strangersTokens,
  unsignedTokens,
  type Forgery,
} from './forgeries.js';
import { keyChecks } from './token-keys.js';
import { paramsOf, stranger } from './web-crypto.js';

/**
 * Returns the conformance checks for a `TokenSigner`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function tokenSignerChecks<Adapter extends TokenSigner>(
  harness: StatefulHarness<Adapter> & BreakableHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { parse: 'value', jwks: 'value', verificationPem: 'value' });
  return [
    check(
      'TOKEN-1',
      'a token keeps its claims, and gets its times, an id and a kid',
      async (signer, { clock }) => {
        // One object for all, as a caller may have.
        const claims = {
          ...CLAIMS,
          name: 'Zoë 订单 ???>>>',
          admin: false,
          count: 0,
          groups: times(200, (index) => `Team ${index}`),
        };
        const ids = [] as unknown[];
        for (const ttl of [60, 5]) {
          const expected = { ...stored(claims), iat: clock.now() / SECOND, exp: clock.now() / SECOND + ttl };
          for (const token of await together(3, () => signer.issue(claims, ttl))) {
            const { sub, scope, org, name, admin, count, groups, iat, exp, jti } = await signer.parse(token);
            expectSame('the claims', { sub, scope, org, name, admin, count, iat, exp, groups }, expected);
            expectSame(
              'the types of jti and kid',
              [typeof jti, typeof headerOf(token).kid],
              ['string', 'string'],
            );
            ids.push(jti);
          }
          clock.advance(100 * SECOND);
        }
        expectDistinct('the jti of tokens from issue', ids);
      },
    ),
    check('TOKEN-1', 'a claim cannot choose a token’s times or its id', async (signer, { clock }) => {
      const now = clock.now() / SECOND;
      for (const claim of [{ exp: now + 9999 }, { iat: now - 30 }, { jti: 'chosen' }]) {
        const token = await settle(() => signer.issue({ ...CLAIMS, ...claim }, 60));
        if (token === undefined) continue;
        const { iat, exp, jti } = await signer.parse(token);
        expectSame(
          'iat, exp, and whether jti is the given one',
          [iat, exp, jti === 'chosen'],
          [now, now + 60, false],
        );
      }
    }),
    check(
      'TOKEN-2',
      'a token works until the moment it expires, under an older key too',
      async (signer, { clock }) => {
        for (const rotates of [false, true]) {
          const token = await signer.issue(CLAIMS, 60);
          if (rotates) await signer.rotate();
          clock.advance(60 * SECOND - 1);
          expectSame('sub 1 ms before exp', (await signer.parse(token)).sub, CLAIMS.sub);
          clock.advance(1);
          await expectRejection('parse at exp', () => signer.parse(token));
        }
      },
    ),
    ...forgeryChecks(check),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, nothing)(
        'TOKEN-3',
        'a failure of the key store lets no altered token pass',
        async (signer, { created }) => {
          const [[how, forged] = ['', '']] = alteredTokens(await signer.issue(CLAIMS, 60));
          await throughFailure(
            () => breakBackend(created),
            () => expectRejection(`parse with ${how}, as the key store failed,`, () => signer.parse(forged)),
          );
        },
      ),
    ),
    ...keyChecks(check),
  ];
}

/** TOKEN-3. */
function forgeryChecks(check: Define<TokenSigner>): Check[] {
  /** Forges from a token of the first key, of that key once it is retired, and of the next. */
  const refuses = (forge: (token: string, signer: TokenSigner) => Promise<Forgery[]>): Probe<TokenSigner> =>
    large(async (signer) => {
      async function expectRefused(token: string, when: string): Promise<void> {
        const forgeries = await forge(token, signer);
        // Beside the real token, and after it.
        for (const beside of [[token], []])
          await Promise.all([
            ...beside.map((real) => signer.parse(real)),
            inWaves(forgeries, ([how, forged]) =>
              expectRejection(`parse with ${how}${when}`, () => signer.parse(forged)),
            ),
          ]);
      }
      const first = await signer.issue(CLAIMS, 60);
      await expectRefused(first, '');
      await signer.rotate();
      for (const token of [first, await signer.issue(CLAIMS, 60)])
        await expectRefused(token, ', after rotate,');
    });

  return [
    check(
      'TOKEN-3',
      'an altered token rejects',
      refuses(async (token) => alteredTokens(token)),
    ),
    check(
      'TOKEN-3',
      'a token cannot choose to be unsigned, or signed with the public key',
      refuses(async (token, signer) => {
        const pem = await signer.verificationPem();
        return unsignedTokens(token, [
          pem,
          pem.trim(),
          JSON.stringify(keyOf(token, await signer.jwks()) ?? {}),
        ]);
      }),
    ),
    check(
      'TOKEN-3',
      'a token cannot bring its own key',
      refuses(async (token) => {
        const { alg } = headerOf(token);
        const forged = [...new Set([alg, 'ES256'])].map(async (name) => {
          const params = paramsOf(name);
          return params === null ? [] : strangersTokens(token, await stranger(params), name);
        });
        return (await Promise.all(forged)).flat();
      }),
    ),
  ];
}
