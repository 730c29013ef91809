import { generateRegistrationOptions } from '@simplewebauthn/server';
import {
  ContractError,
  type ChallengeFactor,
  type Clock,
  type ReadonlyJsonObject,
  type SubjectRef,
} from 'iam-contracts';
import { optional } from 'valibot';
import { enrolling } from '../internal/factors/enrolment.js';
import type { FactorMethod } from '../internal/factors/factor-method.js';
import { aFactorStore, type EnrolledFactor, type FactorStore } from '../internal/factors/factor-store.js';
import { assertRoom, withMethod } from '../internal/factors/held-factors.js';
import { tell } from '../internal/on-error.js';
import { aFunction, aString, readOptions, SHARED, type Rules } from '../internal/options.js';
import { anOrigin, descriptorOf, rpIdOf, verifyRegistration } from './ceremonies.js';
import { factorOn } from './factor.js';
import type { Passkey } from './passkey.js';

/** The options of {@link passkeyMethod}. */
export interface PasskeyMethodOptions {
  /** Stores the subjects' passkeys. All methods should share one store. */
  readonly store: FactorStore;
  /** The name of your service, which the browser may show. */
  readonly rpName: string;
  /** Where the browser sees your pages, such as `https://shop.example`. Passkeys are bound to its host. */
  readonly origin: string;
  /** Returns the name under which a password manager shows the account, such as an email. Default: the subject's id. */
  readonly accountNameOf?: ((subject: SubjectRef) => string | Promise<string>) | undefined;
  /** Dates each enrolment. Default: the system clock. */
  readonly clock?: Clock | undefined;
  /** Called with the reason why an answer failed. A wrong `origin` otherwise looks like any wrong answer. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

const RULES: Rules<PasskeyMethodOptions> = {
  store: aFactorStore,
  rpName: aString,
  origin: anOrigin,
  accountNameOf: optional(aFunction),
  clock: SHARED.clock,
  onError: SHARED.onError,
};

// Every challenge names them all.
const MAX_PASSKEYS = 20;
const NO_AAL3 =
  'passkeyMethod asks for no attestation, so it cannot prove aal3. Verify one yourself at enrolment, and use passkeyFactor';

/**
 * Returns the factor and the enrolment for passkeys. A subject may have 20, and a passkey belongs to one subject.
 *
 * The factor's options are for `navigator.credentials.get`, and the enrolment's for `navigator.credentials.create`.
 * Each payload is the JSON form of what that function returns. Beginning an enrolment beyond the limit rejects with
 * `limit_exceeded` and the reason `too_many_factors`. The factor rejects an AAL3 purpose with `unsupported`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const { factor, enrolmentFlow } = passkeyMethod({ store: factors, rpName: 'Shop', origin: 'https://shop.example' });
 * ```
 */
export function passkeyMethod(options: PasskeyMethodOptions): FactorMethod {
  const settings = readOptions(options, RULES);
  const { store, origin, onError } = settings;
  const { begin, finish } = factorOn({
    origin,
    onError,
    passkeysOf: async (subject) => passkeysIn(await store.list(subject)),
    async claim(subject, { row, ...passkey }, { counter, backupEligible, backedUp }) {
      if (!(await store.advance(subject, row, counter))) return false;
      if (backedUp !== passkey.backedUp)
        await store.update(subject, { ...row, data: { ...row.data, backupEligible, backedUp } });
      return true;
    },
  });
  return {
    factor: {
      async begin(subject, purpose) {
        if (purpose.requiredAal === 'aal3') throw new ContractError('unsupported', NO_AAL3);
        return begin(subject, purpose);
      },
      finish,
    },
    ...enrolling('passkey', enrolmentOn(settings), settings),
  };
}

function enrolmentOn({
  store,
  rpName,
  origin,
  accountNameOf,
  clock = Date,
  onError,
}: PasskeyMethodOptions): ChallengeFactor {
  return {
    async begin(subject) {
      const held = await store.list(subject);
      assertRoom(held, 'passkey', MAX_PASSKEYS);
      // All passkeys of a subject share one handle, which the library makes at random for the first.
      const userHandle = passkeysIn(held).find((one) => one.userHandle)?.userHandle;
      const options = await generateRegistrationOptions({
        rpID: rpIdOf(origin),
        rpName,
        userName: (await accountNameOf?.(subject)) ?? subject.id,
        ...(userHandle && { userID: new Uint8Array(Buffer.from(userHandle, 'base64url')) }),
        excludeCredentials: passkeysIn(held).map(descriptorOf),
        // A step-up names its passkeys, so a security key that cannot store a discoverable one works too.
        authenticatorSelection: { residentKey: 'preferred', userVerification: 'required' },
      });
      return { options, state: JSON.stringify([options.challenge, held.length, options.user.id]) };
    },
    async finish(subject, payload, state) {
      // Version 1.1.0 stored no handle.
      const [challenge, known, userHandle] = JSON.parse(state) as [string, number, string?];
      const passkey = await verifyRegistration(payload, origin, challenge).catch(
        (error: unknown) => (tell(onError, error), null),
      );
      if (passkey === null) return false;
      const { id, ...rest } = passkey;
      const data = { ...rest, ...(userHandle && { userHandle }) } as ReadonlyJsonObject;
      const isAdded = await store.add(
        subject,
        { id, method: 'passkey', createdAt: new Date(clock.now()), data },
        known,
      );
      if (!isAdded)
        tell(onError, new Error('the passkey is already enrolled, or another factor was added meanwhile'));
      return isAdded;
    },
  };
}

function passkeysIn(factors: readonly EnrolledFactor[]): (Passkey & { row: EnrolledFactor })[] {
  return withMethod(factors, 'passkey').map((row) => ({
    ...(row.data as unknown as Passkey),
    id: row.id,
    row,
  }));
}
