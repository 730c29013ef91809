import type { PublicJwk } from 'iam-contracts';
import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from 'jose';

/**
 * Your storage for the signing keys, which all processes share. A key is a string that contains a private key, so
 * keep it in a secrets manager or encrypt it. To test yours, run `tokenSignerChecks` on two signers that use it.
 */
export interface SigningKeyStore {
  /** Returns every stored key, in any order. It is called for each token that is issued or parsed. */
  readonly list: () => Promise<readonly string[]>;
  /** Stores a new key under its id. */
  readonly add: (kid: string, key: string) => Promise<unknown>;
  /** Removes the key with this id. */
  readonly remove: (kid: string) => Promise<unknown>;
}

export const alg = 'ES256';

/** A key as it is stored. The one of the highest generation signs. */
export interface SigningKey {
  readonly kid: string;
  readonly generation: number;
  readonly jwk: JWK;
}

/** Returns the keys, the newest last. Processes that rotate at once add one generation twice, and agree by the id. */
export async function readKeys(store: SigningKeyStore): Promise<SigningKey[]> {
  return (await store.list())
    .map(parseKey)
    .sort((a, b) => a.generation - b.generation || (a.kid < b.kid ? -1 : 1));
}

export async function addKey(store: SigningKeyStore, older: readonly SigningKey[]): Promise<string> {
  const jwk = await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
  const key: SigningKey = {
    kid: await calculateJwkThumbprint(jwk),
    generation: (older.at(-1)?.generation ?? 0) + 1,
    jwk,
  };
  await store.add(key.kid, JSON.stringify(key));
  return key.kid;
}

export function publicJwkOf({ kid, jwk: { d, ...rest } }: SigningKey): PublicJwk {
  return { ...rest, kty: 'EC', kid, alg, use: 'sig' };
}

function parseKey(text: string, index: number): SigningKey {
  try {
    const key = JSON.parse(text) as SigningKey;
    if (typeof key.kid === 'string' && Number.isInteger(key.generation) && typeof key.jwk.d === 'string')
      return key;
  } catch {
    // The parser's message would quote the private key.
  }
  throw new Error(`keys.list: item ${index} is not a string that was passed to keys.add`);
}
