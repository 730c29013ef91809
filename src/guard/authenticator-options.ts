import type { Principal, RotatingSessionStore, SubjectRef } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { readOnError } from '../internal/errors/on-error.js';
import { refuse, ROOT, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readArray } from '../internal/values/read-container.js';
import { optional } from '../internal/values/read-scalar.js';
import { readCookieName } from './cookie.js';
import { readOrigin } from './cross-site.js';
import type { Guard } from './guard.js';
import { refusalsOf, type Refusals } from './refusals.js';

/** The options of {@link createAuthenticator}. It needs `sessions`, `verifyToken` or both. */
export type CreateAuthenticatorOptions = {
  /** The guard whose realm and `resourceMetadata` the refusals name. */
  readonly guard: Pick<Guard, 'invalidToken'>;
  /** The name of the session's cookie. Default: `__Host-session`, which no other host can set. */
  readonly cookieName?: string | null | undefined;
  /** Returns the principal of a bearer token, or `null` if it is invalid. It rejects in an outage. Without it, no token is valid. */
  readonly verifyToken?: ((token: string) => Promise<Principal | null>) | null | undefined;
  /** Says whether a subject must prove a second factor at login. Their session is then refused until it has reached AAL2. */
  readonly needsSecondFactor?: ((subject: SubjectRef) => boolean | Promise<boolean>) | null;
  /** Called with the cause of each outage. It cannot change the result. By default, the error's name and code are logged. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
} & (
  | {
      /** The store of the sessions. */
      readonly sessions: Pick<RotatingSessionStore, 'start' | 'find' | 'resume' | 'rotate' | 'revokeSession'>;
      /** The origins whose pages may change something with the cookie, such as `https://shop.example`. */
      readonly origins: readonly string[];
    }
  | {
      /** Without a store, only tokens are accepted. */
      readonly sessions?: null;
    }
);

export type Sessions = NonNullable<CreateAuthenticatorOptions['sessions']>;

/** The options, checked and with their defaults. */
export interface AuthenticatorSetup {
  readonly refusals: Refusals;
  readonly sessions: Sessions | null;
  readonly origins: readonly string[];
  readonly cookieName: string;
  readonly verifyToken: ((token: string) => unknown) | null;
  readonly needsSecondFactor: ((subject: SubjectRef) => unknown) | null;
  readonly onError: (error: unknown) => void;
}

const OPTIONS = ['guard', 'sessions', 'origins', 'cookieName', 'verifyToken', 'needsSecondFactor', 'onError'];
const MEMBERS = ['start', 'find', 'resume', 'rotate', 'revokeSession'] as const;

export function readAuthenticatorSetup(options: CreateAuthenticatorOptions): AuthenticatorSetup {
  const fields = readOptions(options, OPTIONS, ['needsSecondFactor']);
  const sessions = optional(
    (store, place) => readAdapter(store as Sessions, MEMBERS, place),
    fields.sessions,
    'sessions',
  );
  const verifyToken = optional(readFunction, fields.verifyToken, 'verifyToken');
  if (sessions === null && verifyToken === null)
    refuse(ROOT, 'the option sessions or verifyToken', 'neither');
  return {
    refusals: refusalsOf(readAdapter(options.guard, 'invalidToken', 'guard')),
    sessions,
    origins: sessions === null ? [] : readArray(fields.origins, 'origins', readOrigin),
    cookieName: readCookieName(fields.cookieName ?? '__Host-session', 'cookieName'),
    verifyToken,
    needsSecondFactor: optional(readFunction, fields.needsSecondFactor, 'needsSecondFactor'),
    onError: readOnError(fields.onError),
  };
}

function readFunction(value: unknown, place: Place): (input: unknown) => unknown {
  return typeof value === 'function'
    ? (value as (input: unknown) => unknown)
    : refuse(place, 'a function', kindOf(value));
}
