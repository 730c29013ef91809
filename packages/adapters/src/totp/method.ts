import { randomUUID } from 'node:crypto';
import type { ChallengeFactor, Clock, EncryptedSecret, SecretCipher, SubjectRef } from 'iam-contracts';
import { generateSecret, generateURI } from 'otplib';
import { optional } from 'valibot';
import { enrolling } from '../internal/factors/enrolment.js';
import type { FactorMethod } from '../internal/factors/factor-method.js';
import { aFactorStore, type EnrolledFactor, type FactorStore } from '../internal/factors/factor-store.js';
import { assertRoom, withMethod } from '../internal/factors/held-factors.js';
import { tell } from '../internal/on-error.js';
import { aFunction, aString, readOptions, SHARED, withFunctions, type Rules } from '../internal/options.js';
import { codeIn, stepOf } from './code.js';

/** The options of {@link totpMethod}. */
export interface TotpMethodOptions {
  /** Stores the subjects' apps. All methods should share one store. */
  readonly store: FactorStore;
  /** The name of your service, which the authenticator app shows. */
  readonly issuer: string;
  /** Encrypts each secret, both in the store and in the challenge that enrols it. */
  readonly cipher: SecretCipher;
  /** Returns the name under which the app shows the account, such as an email. Default: the subject's id. */
  readonly accountNameOf?: ((subject: SubjectRef) => string | Promise<string>) | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | undefined;
  /** Called when an enrolment fails although its code was right. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

const RULES: Rules<TotpMethodOptions> = {
  store: aFactorStore,
  issuer: aString,
  cipher: withFunctions('encrypt', 'decrypt'),
  accountNameOf: optional(aFunction),
  clock: SHARED.clock,
  onError: SHARED.onError,
};

/** Version 1.1.0 stored a secret as a plain string. */
type StoredSecret = EncryptedSecret | string;

// A guess is tried against every app, so each one makes guessing easier.
const MAX_APPS = 3;

/**
 * Returns the factor and the enrolment for authenticator apps. A subject may have three, and a code of any of them
 * is accepted once.
 *
 * The enrolment's options are `{ secret, uri }`, and you can show the `uri` as a QR code. The payload of both is
 * `{ code }`. Beginning a fourth enrolment rejects with `limit_exceeded` and the reason `too_many_factors`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const { factor, enrolmentFlow } = totpMethod({ store: factors, issuer: 'Shop', cipher });
 * ```
 */
export function totpMethod(options: TotpMethodOptions): FactorMethod {
  const { store, issuer, cipher, accountNameOf, clock = Date, onError } = readOptions(options, RULES);
  const secretOf = ({ data }: EnrolledFactor): StoredSecret => data.secret as unknown as StoredSecret;

  async function encrypted(app: EnrolledFactor): Promise<EnrolledFactor> {
    const secret = secretOf(app);
    return typeof secret === 'string'
      ? { ...app, data: { secret: { ...(await cipher.encrypt(secret)) } } }
      : app;
  }

  async function accepts(subject: SubjectRef, app: EnrolledFactor, code: string): Promise<boolean> {
    const secret = secretOf(app);
    const step = await stepOf(
      code,
      typeof secret === 'string' ? secret : await cipher.decrypt(secret),
      clock,
    );
    return step !== null && store.advance(subject, app, step);
  }

  const enrolment: ChallengeFactor = {
    async begin(subject) {
      const held = await store.list(subject);
      assertRoom(held, 'totp', MAX_APPS);
      const secret = generateSecret();
      const state = JSON.stringify([await cipher.encrypt(secret), held.length, randomUUID()]);
      const label = (await accountNameOf?.(subject)) ?? subject.id;
      return { options: { secret, uri: generateURI({ issuer, label, secret }) }, state };
    },
    async finish(subject, payload, state) {
      const [secret, known, id = randomUUID()] = JSON.parse(state) as [
        EnrolledFactor['data'] | string,
        number,
        string?,
      ];
      const app = { id, method: 'totp', createdAt: new Date(clock.now()), data: { secret } };
      const code = codeIn(payload);
      if (code === null || !(await accepts(subject, app, code))) return false;
      const isAdded = await store.add(subject, await encrypted(app), known);
      if (!isAdded) tell(onError, new Error('another factor was added after this enrolment began'));
      return isAdded;
    },
  };

  return {
    factor: {
      async verify(subject, payload) {
        const code = codeIn(payload);
        if (code === null) return false;
        // One secret that cannot be decrypted must not lock the subject out of their other apps.
        const errors: unknown[] = [];
        for (const app of withMethod(await store.list(subject), 'totp')) {
          if (!(await accepts(subject, app, code).catch((error: unknown) => (errors.push(error), false))))
            continue;
          if (typeof secretOf(app) === 'string') await store.update(subject, await encrypted(app));
          return true;
        }
        if (errors.length > 0) throw errors[0];
        return false;
      },
    },
    ...enrolling('totp', enrolment, { store, clock, onError }),
  };
}
