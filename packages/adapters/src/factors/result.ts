import { inspect } from 'node:util';
import type { SessionRef, StepUpChallenge } from 'iam-contracts';

/**
 * Why a call of {@link SecondFactors} failed. A minor release may add a reason.
 *
 * - `invalid_request` (400): a field of the request is missing or malformed.
 * - `session_ended` (401): there is no live session.
 * - `login_required` (401): a first factor needs a more recent login.
 * - `wrong_answer` (403): the user may answer the same challenge again.
 * - `expired` (403): the challenge is unknown, too old or used up, or another session asked for it.
 * - `step_up_required` (403): the change needs a recent step-up.
 * - `not_found` (404): there is no such method or factor.
 * - `not_enrolled` (409): the user has no factor of that method, or none to recover.
 * - `too_many_factors` (409): the user must first remove a factor of that method.
 * - `factors_changed` (409): another request changed the user's factors first.
 * - `locked` (429): the user has given too many wrong answers.
 * - `too_many_challenges` (429): the user has asked for too many challenges.
 * - `unavailable` (503): a store or one of your functions failed.
 */
export type FactorReason =
  | 'invalid_request'
  | 'session_ended'
  | 'login_required'
  | 'wrong_answer'
  | 'expired'
  | 'step_up_required'
  | 'not_found'
  | 'not_enrolled'
  | 'too_many_factors'
  | 'factors_changed'
  | 'locked'
  | 'too_many_challenges'
  | 'unavailable';

/**
 * What a call of {@link SecondFactors} returns, with the fields that the member adds. After a failure those are `null`, except
 * for `codes` that may have been stored. Its JSON has snake-case keys, and is safe to send to that user. `console.log` shows no secret.
 *
 * @sealed
 */
export type FactorResult<Added = unknown> = {
  /** For a status of 429, the full length of the limit in seconds. */
  readonly retryAfter: number | null;
  /** The session's new id. Put it in the cookie whenever it is not `null`, even after a failure. It is in no spread, log or JSON. */
  readonly newSession: SessionRef | null;
} & (
  | ({ readonly success: true; readonly reason: null; readonly status: 200 } & Added)
  | ({
      readonly success: false;
      readonly reason: FactorReason;
      readonly status: 400 | 401 | 403 | 404 | 409 | 429 | 503;
    } & {
      readonly [Key in keyof Added]: Added[Key] | null;
    })
);

/**
 * One of a user's factors, with no secret.
 *
 * @sealed
 */
export interface ListedFactor {
  /** What `remove` accepts. */
  readonly id: string;
  /** A key of `methods`, `recovery` for the recovery codes, or `unreadable` for a damaged row. */
  readonly method: string;
  /** What the user called it. */
  readonly name: string | null;
  /** When it was enrolled, or `null` if version 1.1.0 stored it. */
  readonly createdAt: Date | null;
  /** When it last answered a step-up of `secondFactors`. */
  readonly lastUsedAt: Date | null;
  /** For the recovery codes only, how many are unused. */
  readonly remaining?: number;
}

const STATUSES: Readonly<Record<FactorReason, number>> = {
  invalid_request: 400,
  session_ended: 401,
  login_required: 401,
  wrong_answer: 403,
  expired: 403,
  step_up_required: 403,
  not_found: 404,
  not_enrolled: 409,
  too_many_factors: 409,
  factors_changed: 409,
  locked: 429,
  too_many_challenges: 429,
  unavailable: 503,
};

/** What a member has to say. With no `reason`, it has succeeded. */
export interface Outcome {
  readonly reason?: FactorReason | null;
  readonly retryAfter?: number | null | undefined;
  readonly newSession?: SessionRef | null;
  readonly factors?: readonly ListedFactor[] | null;
  readonly challenge?: StepUpChallenge | null;
  readonly codes?: readonly string[] | null;
}

export function resultOf<Added>({
  reason = null,
  retryAfter = null,
  newSession = null,
  ...added
}: Outcome): FactorResult<Added> {
  const common = { success: reason === null, reason, status: reason === null ? 200 : STATUSES[reason] };
  const { factors, challenge, codes } = added;
  const listed = factors?.map(({ createdAt, lastUsedAt, ...rest }) => ({
    ...rest,
    created_at: createdAt,
    last_used_at: lastUsedAt,
  }));
  const result = { ...common, retryAfter, ...added };
  Object.defineProperties(result, {
    newSession: { value: newSession },
    toJSON: {
      value: () => ({ ...common, retry_after: retryAfter, ...added, ...(listed && { factors: listed }) }),
    },
    [inspect.custom]: {
      value: () => ({
        ...result,
        ...(challenge && { challenge: '[hidden]' }),
        ...(codes && { codes: '[hidden]' }),
      }),
    },
  });
  return Object.freeze(result) as unknown as FactorResult<Added>;
}
