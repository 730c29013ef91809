import type { PublicJwk, TokenSigner } from '../../contracts/index.js';
import { checksOnBoth, large, nothing, type Check, type Define, type Probe } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import type { StatefulHarness } from '../kit/harness.js';
import { SECOND, stored } from '../kit/probes.js';
import { settle, together } from '../kit/schedules.js';
import { alteredTokens, headerOf, strangersTokens, unsignedTokens, type Forgery } from './forgeries.js';
import { paramsOf, stranger, verifies } from './web-crypto.js';

const CLAIMS = { sub: 'user:7', scope: ['orders.view'], org: { id: 1 } };
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k', 'priv'];

/** The checks of a `TokenSigner`. */
export function tokenSignerChecks<Adapter extends TokenSigner>(
  harness: StatefulHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing);
  return [
    check(
      'TOKEN-1',
      'a token keeps its claims, and gets its times, an id and a kid',
      async (signer, { clock }) => {
        // One object for all, as a caller may have.
        const claims = { ...CLAIMS, name: 'Zoë 订单 ???>>>', admin: false, count: 0 };
        const ids = new Set<unknown>();
        for (const ttl of [60, 5]) {
          const expected = { ...stored(claims), iat: clock.now() / SECOND, exp: clock.now() / SECOND + ttl };
          for (const token of await together(3, () => signer.issue(claims, ttl))) {
            const { sub, scope, org, name, admin, count, iat, exp, jti } = await signer.parse(token);
            expectSame('the claims', { sub, scope, org, name, admin, count, iat, exp }, expected);
            expectSame(
              'the types of jti and kid',
              [typeof jti, typeof headerOf(token).kid],
              ['string', 'string'],
            );
            ids.add(jti);
          }
          clock.advance(100 * SECOND);
        }
        expectSame('the number of distinct jti', ids.size, 6);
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
    check(
      'TOKEN-4',
      'rotating changes the kid, and keeps older tokens valid while they live',
      large(async (signer, { clock }) => {
        const tokens = [await signer.issue(CLAIMS, 600)];
        for (const rotations of [1, 2, 3, 4, 5, 6]) {
          const kid = await signer.rotate();
          expectThat(
            tokens.every((token) => headerOf(token).kid !== kid),
            'a new kid',
            'one that was used before',
          );
          for (const latest of [await signer.issue(CLAIMS, 600), await signer.issue(CLAIMS, 600)]) {
            expectThat(headerOf(latest).kid === kid, 'a new token to carry the new kid', 'another kid');
            tokens.push(latest);
          }
          // The first rotations share one moment.
          clock.advance(rotations < 3 ? 0 : 149 * SECOND);
          for (const token of tokens)
            expectSame(
              `sub after ${rotations} rotations`,
              (await settle(() => signer.parse(token)))?.sub,
              CLAIMS.sub,
            );
        }
      }),
    ),
    check(
      'TOKEN-5',
      'the published keys are public, and verify every live token',
      large(async (signer, { clock }) => {
        const tokens: string[] = [];
        const pems = new Set<string>();
        while (tokens.length < 4) {
          if (tokens.length > 0) await signer.rotate();
          const latest = await signer.issue(CLAIMS, 600);
          tokens.push(latest);
          clock.advance(149 * SECOND);
          const [keys, pem] = [await signer.jwks(), await signer.verificationPem()];
          expectSame(
            'the private members in jwks',
            PRIVATE_MEMBERS.filter((name) => keys.some((key) => key[name] !== undefined)),
            [],
          );
          expectThat(
            pem.includes('-----BEGIN ') && !pem.includes('PRIVATE KEY'),
            'a public key as PEM',
            'a private key, or no PEM',
          );
          expectThat(
            pems.add(pem).size === tokens.length,
            'the PEM of the active key',
            'the one from before the rotation',
          );
          for (const token of tokens) await expectVerifies(token, keys, token === latest ? pem : '');
        }
      }),
    ),
  ];
}

/** TOKEN-3. */
function forgeryChecks(check: Define<TokenSigner>): Check[] {
  /** Forges from a token of the first key, of that key once it is retired, and of the next. */
  const refuses = (forge: (token: string, signer: TokenSigner) => Promise<Forgery[]>): Probe<TokenSigner> =>
    large(async (signer) => {
      async function expectRefused(token: string, when: string): Promise<void> {
        await signer.parse(token);
        for (const [how, forged] of await forge(token, signer))
          await expectRejection(`parse with ${how}${when}`, () => signer.parse(forged));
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

function keyOf(token: string, keys: readonly PublicJwk[]): PublicJwk | undefined {
  return keys.find(({ kid }) => kid === headerOf(token).kid);
}

/** As another service would find out: by WebCrypto, and not by the signer's own `parse`. */
async function expectVerifies(token: string, keys: readonly PublicJwk[], pem: string): Promise<void> {
  const key = keyOf(token, keys);
  expectThat(key !== undefined, "jwks to hold each live token's kid", 'a set without one');
  const params = paramsOf(headerOf(token).alg, key.crv);
  if (params === null) return;
  const { alg = headerOf(token).alg, key_ops, ...material } = stored(key);
  expectSame('the alg of a published key', alg, headerOf(token).alg);
  expectThat(
    await verifies(token, params, material),
    'a token to verify under its published key',
    'one that does not',
  );
  // WebCrypto reads no other kind of PEM.
  if (pem.includes('BEGIN PUBLIC KEY'))
    expectThat(
      await verifies(token, params, pem),
      'a new token to verify under verificationPem',
      'one that does not',
    );
}
