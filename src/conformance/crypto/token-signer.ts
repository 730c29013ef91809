import type { TokenSigner } from '../../contracts/index.js';
import type { Fields } from '../../internal/values/read-container.js';
import { checksOn, nothing, type Check, type Harness } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { alterations, SECOND, settle, together } from '../kit/probes.js';
import { fromBase64Url, toBase64Url } from '../kit/encoding.js';

// The part of WebCrypto that is used. Every runtime has it, but its types come only with Node's or the DOM's.
declare const crypto: {
  readonly subtle: {
    importKey(
      format: 'raw',
      key: Uint8Array,
      algorithm: object,
      extractable: false,
      uses: ['sign'],
    ): Promise<unknown>;
    sign(algorithm: 'HMAC', key: unknown, data: Uint8Array): Promise<ArrayBuffer>;
  };
};

const CLAIMS = { sub: 'user:7', scope: ['orders.view'], org: { id: 1 } };
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k'];

/** The checks of a `TokenSigner`. */
export function tokenSignerChecks<Adapter extends TokenSigner>(harness: Harness<Adapter>): readonly Check[] {
  const check = checksOn(harness, nothing);
  return [
    check(
      'TOKEN-1',
      'a token keeps its claims, and gets its times, an id and a kid',
      async (signer, { clock }) => {
        const tokens = await together(3, () => signer.issue({ ...CLAIMS }, 60));
        const ids = new Set<unknown>();
        for (const token of tokens) {
          const { sub, scope, org, iat, exp, jti } = await signer.parse(token);
          const now = clock.now() / SECOND;
          expectSame('the claims', { sub, scope, org, iat, exp }, { ...CLAIMS, iat: now, exp: now + 60 });
          expectSame(
            'the types of jti and kid',
            [typeof jti, typeof headerOf(token).kid],
            ['string', 'string'],
          );
          ids.add(jti);
        }
        expectSame('the number of distinct jti', ids.size, 3);
      },
    ),
    check('TOKEN-1', 'a claim cannot lengthen a token’s life', async (signer, { clock }) => {
      const now = clock.now() / SECOND;
      const token = await settle(() => signer.issue({ ...CLAIMS, exp: now + 9999 }, 60));
      if (token !== undefined) expectSame('exp', (await signer.parse(token)).exp, now + 60);
    }),
    check('TOKEN-2', 'a token works until the moment it expires', async (signer, { clock }) => {
      const token = await signer.issue(CLAIMS, 60);
      clock.advance(60 * SECOND - 1);
      expectSame('sub 1 ms before exp', (await signer.parse(token)).sub, CLAIMS.sub);
      clock.advance(1);
      await expectRejection('parse at exp', () => signer.parse(token));
    }),
    check('TOKEN-3', 'an altered token rejects', async (signer) => {
      const token = await signer.issue(CLAIMS, 60);
      const [header = '', payload = '', signature = ''] = token.split('.');
      const forged = toBase64Url(JSON.stringify({ ...(await signer.parse(token)), sub: 'user:8' }));
      await expectRejection('parse with another sub', () => signer.parse(`${header}.${forged}.${signature}`));
      for (const altered of alterations(signature)) {
        await expectRejection('parse with an altered signature', () =>
          signer.parse(`${header}.${payload}.${altered}`),
        );
      }
      for (const text of ['', 'a.b.c', `${header}.${payload}`])
        await expectRejection('parse of no JWT', () => signer.parse(text));
    }),
    check(
      'TOKEN-3',
      'a token cannot choose to be unsigned, or signed with the public key',
      async (signer) => {
        const token = await signer.issue(CLAIMS, 60);
        const body = (alg: string): string =>
          `${toBase64Url(JSON.stringify({ ...headerOf(token), alg }))}.${token.split('.')[1] ?? ''}`;
        for (const alg of ['none', 'None'])
          await expectRejection(`parse with alg ${alg}`, () => signer.parse(`${body(alg)}.`));
        const signature = await hmac(await signer.verificationPem(), body('HS256'));
        await expectRejection('parse with alg HS256', () => signer.parse(`${body('HS256')}.${signature}`));
      },
    ),
    check('TOKEN-4', 'rotating changes the kid and keeps older tokens valid', async (signer) => {
      const tokens = [await signer.issue(CLAIMS, 60)];
      for (const rotations of [1, 2]) {
        const kid = await signer.rotate();
        expectThat(
          tokens.every((token) => headerOf(token).kid !== kid),
          'a new kid',
          'one that was used before',
        );
        const latest = await signer.issue(CLAIMS, 60);
        expectThat(headerOf(latest).kid === kid, 'a new token to carry the new kid', 'another kid');
        tokens.push(latest);
        for (const token of tokens)
          expectSame(
            `sub after ${rotations} rotations`,
            (await settle(() => signer.parse(token)))?.sub,
            CLAIMS.sub,
          );
      }
    }),
    check('TOKEN-5', 'the published keys cover the live tokens, and are public', async (signer) => {
      const kids: unknown[] = [];
      const pems = new Set<string>();
      for (const round of [1, 2]) {
        kids.push(headerOf(await signer.issue(CLAIMS, 60)).kid);
        const keys = await signer.jwks();
        expectThat(
          kids.every((kid) => keys.some((key) => key.kid === kid)),
          "jwks to hold each live token's kid",
          'a set without one',
        );
        expectSame(
          'the private members in jwks',
          PRIVATE_MEMBERS.filter((name) => keys.some((key) => key[name] !== undefined)),
          [],
        );
        const pem = await signer.verificationPem();
        expectThat(
          pem.includes('-----BEGIN ') && !pem.includes('PRIVATE KEY'),
          'a public key as PEM',
          'a private key, or no PEM',
        );
        expectThat(
          pems.add(pem).size === round,
          'the PEM of the active key',
          'the one from before the rotation',
        );
        await signer.rotate();
      }
    }),
  ];
}

function headerOf(token: string): Fields {
  return JSON.parse(fromBase64Url(token.split('.')[0] ?? '')) as Fields;
}

async function hmac(secret: string, text: string): Promise<string> {
  const bytes = (ascii: string): Uint8Array => Uint8Array.from(ascii, (character) => character.charCodeAt(0));
  const key = await crypto.subtle.importKey('raw', bytes(secret), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'sign',
  ]);
  return toBase64Url(new Uint8Array(await crypto.subtle.sign('HMAC', key, bytes(text))));
}
