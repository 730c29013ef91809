import { randomUUID } from 'node:crypto';
import type { Clock, EncryptedSecret, FactorPayload, SecretCipher, SubjectRef } from 'iam-contracts';
import { nullish } from 'valibot';
import { methodOf, withMethod, type FactorMethod } from '../internal/factors/factor-method.js';
import { aFactorStore, type EnrolledFactor, type FactorStore } from '../internal/factors/factor-store.js';
import { tell } from '../internal/on-error.js';
import { aFunction, aString, readOptions, SHARED, withFunctions, type Rules } from '../internal/options.js';
import { codeIn, newSecret, stepOf } from './code.js';

/** The options of {@link totpMethod}. */
export interface TotpMethodOptions {
  /** Stores the subjects' apps. All methods must share one store. */
  readonly store: FactorStore;
  /** The name of your service, which the authenticator app shows. */
  readonly issuer: string;
  /** Encrypts each secret, both in the store and in the challenge that enrols it. */
  readonly cipher: SecretCipher;
  /** Returns the name under which the app shows the account, such as an email. Default: the subject's id. */
  readonly accountNameOf?: ((subject: SubjectRef) => string | Promise<string>) | null | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Called for a failure that the result does not show, such as a secret that cannot be read beside one that can. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const RULES: Rules<TotpMethodOptions> = {
  store: aFactorStore,
  issuer: aString,
  cipher: withFunctions('encrypt', 'decrypt'),
  accountNameOf: nullish(aFunction),
  clock: SHARED.clock,
  onError: SHARED.onError,
};

/** Version 1.1.0 stored a secret as a plain string. */
type StoredSecret = EncryptedSecret | string;

// A guess is tried against every app, so each one makes guessing easier.
const MAX_APPS = 3;

/**
 * Returns the method for authenticator apps, to pass to `secondFactors`. A subject may have three, and a code of any of them
 * is accepted once.
 *
 * An enrolment's options are `{ secret, uri }`, and you can show the `uri` as a QR code. Each payload is `{ code }`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const method = totpMethod({ store: factors, issuer: 'Shop', cipher });
 * ```
 */
export function totpMethod(options: TotpMethodOptions): FactorMethod {
  const { store, issuer, cipher, accountNameOf, clock, onError } = readOptions(options, RULES);
  const plainOf = async (secret: StoredSecret): Promise<string> =>
    typeof secret === 'string' ? secret : cipher.decrypt(secret);

  /** Only a new record shows which master key is active. */
  async function moveToActiveKey(subject: SubjectRef, app: EnrolledFactor, plain: string): Promise<void> {
    const old = Object(secretOf(app)) as Partial<EncryptedSecret>;
    const secret = { ...(await cipher.encrypt(plain, old.scope)) };
    if (secret.key_id !== old.key_id || secret.key_version !== old.key_version)
      await store.update(subject, { ...app, data: { secret } });
  }

  async function accepts(subject: SubjectRef, app: EnrolledFactor, code: string): Promise<boolean> {
    const plain = await plainOf(secretOf(app));
    const step = await stepOf(code, plain, clock ?? Date);
    if (step === null || !(await store.advance(subject, app, step))) return false;
    await moveToActiveKey(subject, app, plain).catch((error: unknown) => tell(onError, error));
    return true;
  }

  /** Returns the app that a code came from, or `null` if it is wrong. */
  async function appOf(subject: SubjectRef, payload: FactorPayload): Promise<EnrolledFactor | null> {
    const code = codeIn(payload);
    if (code === null) return null;
    // One secret that cannot be decrypted must not lock the subject out of their other apps.
    const errors: unknown[] = [];
    for (const app of withMethod(await store.list(subject), 'totp')) {
      if (!(await accepts(subject, app, code).catch((error: unknown) => (errors.push(error), false))))
        continue;
      for (const error of errors) tell(onError, error);
      return app;
    }
    if (errors.length > 0) throw errors[0];
    return null;
  }

  return methodOf({
    name: 'totp',
    max: MAX_APPS,
    store,
    clock,
    factorWith: (onUse) => ({
      async verify(subject, payload) {
        const app = await appOf(subject, payload);
        if (app !== null) onUse(app);
        return app !== null;
      },
    }),
    async begin(subject) {
      const shown = newSecret(issuer, (await accountNameOf?.(subject)) ?? subject.id);
      return { options: shown, state: [await cipher.encrypt(shown.secret), randomUUID()] };
    },
    async finish(subject, payload, [secret, id = randomUUID()]) {
      const [code, plain] = [codeIn(payload), await plainOf(secret as StoredSecret)];
      const step = code === null ? null : await stepOf(code, plain, clock ?? Date);
      if (step === null) return null;
      const data = { secret: { ...(await cipher.encrypt(plain)) } };
      // The code is used up for step-ups. It may still answer this challenge again, if the store fails before the app is added.
      await store.advance(subject, { id, method: 'totp', createdAt: null, data }, step);
      return { id, data };
    },
    reencrypt: async (subject, app) => moveToActiveKey(subject, app, await plainOf(secretOf(app))),
  });
}

function secretOf({ data }: EnrolledFactor): StoredSecret {
  return data.secret as unknown as StoredSecret;
}
