import type { PublicJwk, TokenSigner } from '../../contracts/index.js';
import { large, type Check, type Define } from '../kit/check.js';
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
    check(
      'TOKEN-4',
      'a token that lasts a year outlives its key’s retirement, and stays published',
      large(async (signer, { clock }) => {
        // A signer may refuse so long a life, or shorten it.
        const token =
          (await settle(() => signer.issue(CLAIMS, 365 * 86_400))) ?? (await signer.issue(CLAIMS, 600));
        const exp = Number((await signer.parse(token)).exp);
        await signer.issue(CLAIMS, 5);
        await signer.rotate();
        clock.advance(exp * SECOND - clock.now() - 1);
        await signer.rotate();
        expectSame('sub in its last moment', (await settle(() => signer.parse(token)))?.sub, CLAIMS.sub);
        await expectVerifies(token, await signer.jwks(), '');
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
