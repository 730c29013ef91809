import { generateRegistrationOptions } from '@simplewebauthn/server';
import {
  ContractError,
  type ChallengeFactor,
  type Clock,
  type ReadonlyJsonObject,
  type SubjectRef,
} from 'iam-contracts';
import { array, nullish, object, optional } from 'valibot';
import { readRowOrTell } from '../internal/damaged.js';
import { methodOf, withMethod, type FactorMethod, type Kind } from '../internal/factors/factor-method.js';
import { aFactorStore, type EnrolledFactor, type FactorStore } from '../internal/factors/factor-store.js';
import { tell, type OnError } from '../internal/on-error.js';
import { aFunction, aString, check, readOptions, rule, SHARED, type Rules } from '../internal/options.js';
import { ALGORITHMS, descriptorOf, verifyRegistration } from './ceremonies.js';
import { factorOn } from './factor.js';
import type { Passkey } from './passkey.js';
import { PARTY_RULES, relyingPartyOf, type RelyingPartyOptions } from './relying-party.js';

/** The options of {@link passkeyMethod}. */
export interface PasskeyMethodOptions extends RelyingPartyOptions {
  /** Stores the subjects' passkeys. All methods must share one store. */
  readonly store: FactorStore;
  /** The name of your service, which the browser may show. */
  readonly rpName: string;
  /** Returns the name under which a password manager shows the account, such as an email. Default: the subject's id. */
  readonly accountNameOf?: ((subject: SubjectRef) => string | Promise<string>) | null | undefined;
  /** Dates each enrolment. Default: the clock of `secondFactors`. */
  readonly clock?: Clock | null | undefined;
  /** Called with the reason why an answer failed. A wrong `origin` otherwise looks like any wrong answer. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const RULES: Rules<PasskeyMethodOptions> = {
  store: aFactorStore,
  rpName: aString,
  ...PARTY_RULES,
  accountNameOf: nullish(aFunction),
  clock: SHARED.clock,
  onError: SHARED.onError,
};

// Every challenge names them all.
const MAX_PASSKEYS = 20;
const NO_AAL3 =
  'passkeyMethod asks for no attestation, so it cannot prove aal3. Verify one yourself at enrolment, and use passkeyFactor';

/**
 * Returns the method for passkeys, to pass to `secondFactors`. A subject may have 20, and a passkey belongs to one subject.
 *
 * A step-up's options are for `navigator.credentials.get`, and an enrolment's for `navigator.credentials.create`.
 * Each payload is the JSON form of what that function returns. The factor rejects an AAL3 purpose with `unsupported`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const passkey = passkeyMethod({ store: factors, rpName: 'Shop', origin: 'https://shop.example' });
 * ```
 */
export function passkeyMethod(options: PasskeyMethodOptions): FactorMethod {
  const { store, rpName, accountNameOf, clock, onError, ...where } = readOptions(options, RULES);
  const party = relyingPartyOf(where);

  const factorWith: Kind['factorWith'] = (onUse): ChallengeFactor => {
    const factor = factorOn({
      party,
      onError,
      passkeysOf: async (subject) => passkeysIn(await store.list(subject), onError),
      async claim(subject, { row, ...passkey }, { counter, backupEligible, backedUp }) {
        if (!(await store.advance(subject, row, counter))) return false;
        if (backedUp !== passkey.backedUp || backupEligible !== passkey.backupEligible)
          await store.update(subject, { ...row, data: { backupEligible, backedUp } });
        onUse(row);
        return true;
      },
    });
    return {
      ...factor,
      async begin(subject, purpose, timeoutMs) {
        if (purpose.requiredAal === 'aal3') throw new ContractError('unsupported', NO_AAL3);
        return factor.begin(subject, purpose, timeoutMs);
      },
    };
  };

  return methodOf({
    name: 'passkey',
    max: MAX_PASSKEYS,
    store,
    clock,
    factorWith,
    async begin(subject, held, timeout) {
      const passkeys = passkeysIn(held, onError);
      // All passkeys of a subject share one handle, which the library makes at random for the first.
      const userHandle = passkeys.find((one) => one.userHandle)?.userHandle;
      const shown = await generateRegistrationOptions({
        rpID: party.rpId,
        timeout,
        supportedAlgorithmIDs: ALGORITHMS,
        rpName,
        userName: (await accountNameOf?.(subject)) ?? subject.id,
        ...(userHandle && { userID: new Uint8Array(Buffer.from(userHandle, 'base64url')) }),
        excludeCredentials: passkeys.map(descriptorOf),
        // A step-up names its passkeys, so a security key that cannot store a discoverable one works too.
        authenticatorSelection: { residentKey: 'preferred', userVerification: 'required' },
      });
      return { options: shown, state: [shown.challenge, shown.user.id] };
    },
    // Version 1.1.0 stored no handle.
    async finish(_subject, payload, [challenge, userHandle]) {
      const passkey = await verifyRegistration(payload, party, challenge as string).catch(
        (error: unknown) => (tell(onError, error), null),
      );
      if (passkey === null) return null;
      const { id, ...rest } = passkey;
      return { id, data: { ...rest, ...(userHandle && { userHandle }) } as ReadonlyJsonObject };
    },
  });
}

const aBase64Url = rule('base64url', (value) => typeof value === 'string' && /^[\w-]+$/.test(value));
const aPasskey = object(
  {
    id: aBase64Url,
    publicKey: aBase64Url,
    userHandle: optional(aBase64Url),
    transports: optional(array(aString, 'an array')),
  },
  'a value',
);

/** A damaged passkey is left out, because every challenge names them all. */
function passkeysIn(
  factors: readonly EnrolledFactor[],
  onError: OnError | undefined,
): (Passkey & { row: EnrolledFactor })[] {
  return withMethod(factors, 'passkey').flatMap(
    (row) =>
      readRowOrTell(onError, `passkey ${JSON.stringify(row.id)}`, () => {
        const passkey = { ...(row.data as unknown as Passkey), id: row.id, row };
        check(aPasskey, passkey);
        return passkey;
      }) ?? [],
  );
}
