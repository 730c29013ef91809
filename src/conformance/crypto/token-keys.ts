import type { PublicJwk, TokenSigner } from '../../contracts/index.js';
import type { Tools } from '../kit/attempt.js';
import { large, type Check, type Define } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { expectSame, expectThat } from '../kit/expect.js';
import { SECOND, stored } from '../kit/probes.js';
import { RACES, settle } from '../kit/schedules.js';
import { CLAIMS, headerOf, keyOf } from './forgeries.js';
import { paramsOf, verifies } from './web-crypto.js';

const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k', 'priv'];

/** TOKEN-4 and TOKEN-5. */
export function keyChecks(check: Define<TokenSigner>): Check[] {
  return [
    check(
      'TOKEN-4',
      'rotating changes the kid, and keeps older tokens valid while they live',
      large(async (signer, { clock }) => {
        const tokens = [await signer.issue(CLAIMS, 600)];
        for (const rotations of [1, 2, 3, 4, 5, 6]) {
          const kid = await signer.rotate();
          expectThat(
            tokens.every((token) => headerOf(token).kid !== kid),
            'rotate to return a new kid',
            `${sketch(kid)}, which an earlier token has`,
          );
          for (const latest of [await signer.issue(CLAIMS, 600), await signer.issue(CLAIMS, 600)]) {
            expectThat(
              headerOf(latest).kid === kid,
              `a new token to carry the kid ${sketch(kid)}`,
              sketch(headerOf(latest).kid),
            );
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
      large(async (signer, { clock, note }) => {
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
            'verificationPem to return a public key as PEM',
            sketch(pem.split('\n')[0]),
          );
          expectThat(
            pems.add(pem).size === tokens.length,
            'verificationPem to return the active key',
            'the key from before the rotation',
          );
          for (const token of tokens) await expectVerifies(token, keys, token === latest ? pem : null, note);
        }
      }),
    ),
    check(
      'TOKEN-4',
      'a token that lasts a year outlives its key’s retirement, and stays published',
      large(async (signer, { clock, note }) => {
        // A signer may refuse so long a life, or shorten it.
        const token =
          (await settle(() => signer.issue(CLAIMS, 365 * 86_400))) ?? (await signer.issue(CLAIMS, 600));
        const exp = Number((await signer.parse(token)).exp);
        const life = exp - clock.now() / SECOND;
        if (life < 365 * 86_400)
          note(`the signer issued no token for a year, so a retired key is tested for ${life} s only`);
        await signer.issue(CLAIMS, 5);
        await signer.rotate();
        clock.advance(exp * SECOND - clock.now() - 1);
        await signer.rotate();
        expectSame('sub in its last moment', (await settle(() => signer.parse(token)))?.sub, CLAIMS.sub);
        await expectVerifies(token, await signer.jwks(), null, note);
      }),
    ),
    check(
      'TOKEN-4',
      'rotations and issues that race lose no key',
      large(async (signer) => {
        const tokens: string[] = [];
        const issue = async (): Promise<unknown> => tokens.push(await signer.issue(CLAIMS, 600));
        const rotate = (): Promise<unknown> => signer.rotate().then(issue);
        for (const race of RACES) {
          const state = { isOver: false };
          async function keepIssuing(): Promise<void> {
            while (!state.isOver && tokens.length < 12) await issue();
          }
          await Promise.all([
            race(rotate, rotate).finally(() => (state.isOver = true)),
            keepIssuing(),
            keepIssuing(),
          ]);
          for (const token of tokens.splice(0))
            expectSame(
              'sub after two rotations raced',
              (await settle(() => signer.parse(token)))?.sub,
              CLAIMS.sub,
            );
        }
      }),
    ),
  ];
}

/** As another service would find out: by WebCrypto, and not by the signer's own `parse`. */
async function expectVerifies(
  token: string,
  keys: readonly PublicJwk[],
  pem: string | null,
  note: Tools['note'],
): Promise<void> {
  const key = keyOf(token, keys);
  expectThat(
    key !== undefined,
    `jwks to hold the kid ${sketch(headerOf(token).kid)} of a live token`,
    sketch(keys.map(({ kid }) => kid)),
  );
  const params = paramsOf(headerOf(token).alg, key.crv);
  if (params === null) {
    note(`WebCrypto lacks ${String(headerOf(token).alg)}, so only the signer itself verifies its tokens`);
    return;
  }
  const { alg = headerOf(token).alg, key_ops, ...material } = stored(key);
  expectSame('the alg of a published key', alg, headerOf(token).alg);
  expectThat(
    await verifies(token, params, material),
    `a token with the header ${sketch(headerOf(token))} to verify under its key in jwks`,
    'a signature that WebCrypto rejects',
  );
  if (pem === null) return;
  if (!pem.includes('BEGIN PUBLIC KEY')) {
    note('WebCrypto reads only a PEM of a PUBLIC KEY, so no token is verified under verificationPem');
    return;
  }
  expectThat(
    await verifies(token, params, pem),
    `a token with the header ${sketch(headerOf(token))} to verify under verificationPem`,
    'a signature that WebCrypto rejects',
  );
}
