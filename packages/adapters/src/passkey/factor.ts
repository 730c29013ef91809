import { generateAuthenticationOptions } from '@simplewebauthn/server';
import { ContractError, type ChallengeFactor, type FactorPayload, type SubjectRef } from 'iam-contracts';
import { tell, type OnError } from '../internal/on-error.js';
import { aFunction, booleanFrom, readOptions, SHARED, type Rules } from '../internal/options.js';
import { descriptorOf, verifyAssertion, type Use } from './ceremonies.js';
import type { Passkey } from './passkey.js';
import { PARTY_RULES, relyingPartyOf, type RelyingParty, type RelyingPartyOptions } from './relying-party.js';

/** The options of {@link passkeyFactor}. */
export interface PasskeyOptions extends RelyingPartyOptions {
  /** Returns the subject's passkeys. */
  readonly passkeysOf: (subject: SubjectRef) => Promise<readonly Passkey[]>;
  /**
   * Records a passkey's signature count in one atomic step, and returns whether it is higher than the last. If it is
   * not, the key may have been cloned. A synced passkey always counts 0, so return `true` for 0 after 0.
   */
  readonly claimCount: (subject: SubjectRef, passkeyId: string, count: number) => Promise<boolean>;
  /** Called with the reason why an answer failed. A wrong `origin` otherwise looks like any wrong answer. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const RULES: Rules<PasskeyOptions> = {
  ...PARTY_RULES,
  passkeysOf: aFunction,
  claimCount: aFunction,
  onError: SHARED.onError,
};

/**
 * Returns a `ChallengeFactor` for passkeys that you register and store yourself. Otherwise, use
 * {@link passkeyMethod}. Its options are for `navigator.credentials.get`, and its payload is the JSON form of what
 * that returns. For an AAL3 purpose, an answer fails if its passkey can be synced to other devices.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const factor = passkeyFactor({ origin: 'https://shop.example', passkeysOf, claimCount });
 * ```
 */
export function passkeyFactor(options: PasskeyOptions): ChallengeFactor {
  const { claimCount, passkeysOf, onError, ...party } = readOptions(options, RULES);
  return factorOn({
    party: relyingPartyOf(party),
    passkeysOf,
    onError,
    claim: (subject, { id }, { counter }) => booleanFrom('claimCount', claimCount(subject, id, counter)),
  });
}

/** A step-up's default, for a caller who does not say how long its challenge lasts. */
const TIMEOUT_MS = 300_000;
/** Starts the state of a challenge for AAL3, whose key must not be exportable. A challenge has no colon. */
const FOR_AAL3 = 'aal3:';

interface Storage<Key extends Passkey> {
  readonly party: RelyingParty;
  readonly onError?: OnError | undefined;
  readonly passkeysOf: (subject: SubjectRef) => Promise<readonly Key[]>;
  /** Records a right answer, and returns whether its count is acceptable. */
  readonly claim: (subject: SubjectRef, passkey: Key, use: Use) => Promise<boolean>;
}

export function factorOn<Key extends Passkey>({
  party,
  onError,
  passkeysOf,
  claim,
}: Storage<Key>): ChallengeFactor {
  return {
    unguessable: true,
    async begin(subject, purpose, timeout = TIMEOUT_MS) {
      const allowCredentials = (await passkeysOf(subject)).map(descriptorOf);
      if (allowCredentials.length === 0) throw new ContractError('unsupported', 'the subject has no passkey');
      const options = await generateAuthenticationOptions({
        rpID: party.rpId,
        timeout,
        allowCredentials,
        userVerification: 'required',
      });
      return { options, state: (purpose.requiredAal === 'aal3' ? FOR_AAL3 : '') + options.challenge };
    },
    async finish(subject, payload, state) {
      const passkey = (await passkeysOf(subject)).find(
        ({ id }) => id === (payload as FactorPayload | null)?.id,
      );
      if (passkey === undefined) {
        tell(onError, new Error('the answer names no passkey of the subject'));
        return false;
      }
      const use = await verifyAssertion(payload, party, state.replace(FOR_AAL3, ''), passkey).catch(
        (error: unknown) => (tell(onError, error), null),
      );
      if (use === null) return false;
      if ((use.backupEligible || passkey.backupEligible === true) && state.startsWith(FOR_AAL3)) {
        tell(onError, new Error('a passkey that can be synced to other devices cannot prove aal3'));
        return false;
      }
      const isFresh = await claim(subject, passkey, use);
      if (!isFresh)
        tell(onError, new Error('the signature count did not rise, so the passkey may have been cloned'));
      return isFresh;
    },
  };
}
