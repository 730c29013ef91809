// jose's own remote set fetches for every token during an outage, and does not say which key verified a token.
import type { Clock, TokenSigner } from 'iam-contracts';
import * as jose from 'jose';
import { fetchJson } from '../internal/fetch-json.js';
import { timely } from '../internal/timely.js';

/** One of an issuer's public keys. */
export interface PublicKey {
  readonly kid: unknown;
  /** The only issuer that it may sign for, if it names one. */
  readonly issuer: unknown;
  readonly resolve: jose.JWTVerifyGetKey;
}

/** Returns the keys that may have signed a token with this `kid`. It rejects if they cannot be fetched. */
export type KeySet = (kid: unknown) => readonly PublicKey[] | Promise<readonly PublicKey[]>;

const MAX_AGE_MS = 600_000;
const COOLDOWN_MS = 30_000;
const TIMEOUT_MS = 5000;

export function keySetOf(source: string | Pick<TokenSigner, 'jwks'>, clock: Clock): KeySet {
  let keys: readonly PublicKey[] = [];
  let [fetchedAt, triedAt] = [-Infinity, -Infinity];
  let lastTry: Promise<void> | undefined;
  // A clock that is set back must not keep a withdrawn key.
  const isWithin = (ms: number, time: number): boolean => Math.abs(clock.now() - time) < ms;
  const matching = (kid: unknown): PublicKey[] => keys.filter((key) => kid === undefined || key.kid === kid);

  async function refresh(): Promise<void> {
    const startedAt = (triedAt = clock.now());
    keys = await load(source);
    fetchedAt = startedAt;
  }

  return (kid) => {
    const known = isWithin(MAX_AGE_MS, fetchedAt) ? matching(kid) : [];
    if (known.length > 0) return known;
    // Until the cooldown ends, the last try answers for every token, whether it succeeded or failed.
    if (lastTry === undefined || !isWithin(COOLDOWN_MS, triedAt)) lastTry = refresh();
    return lastTry.then(() => matching(kid));
  };
}

async function load(source: Parameters<typeof keySetOf>[0]): Promise<PublicKey[]> {
  const { keys } = Object(
    typeof source === 'string'
      ? await fetchJson({ url: source, headers: {}, timeoutMs: TIMEOUT_MS })
      : { keys: await timely('the key set', TIMEOUT_MS, async () => source.jwks()) },
  ) as { keys: unknown };
  if (!Array.isArray(keys)) throw new Error('the issuer’s key set has no array of keys');
  // One key that cannot be read must not hide the others.
  return (keys as ((jose.JWK & { issuer?: unknown }) | null)[]).flatMap((jwk) =>
    typeof jwk?.kty === 'string'
      ? { kid: jwk.kid, issuer: jwk.issuer, resolve: jose.createLocalJWKSet({ keys: [{ ...jwk }] }) }
      : [],
  );
}
