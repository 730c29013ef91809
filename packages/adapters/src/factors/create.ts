import { SessionRef, type SubjectRef } from 'iam-contracts';
import * as v from 'valibot';
import { anObject, aSubject, check } from '../internal/options.js';
import type { Answer } from './challenges.js';
import { beginEnrolment, completeEnrolment } from './enrolment.js';
import { list, newRecoveryCodes, remove } from './manage.js';
import { readSetup, type FactorSetup, type SecondFactorsOptions } from './options.js';
import { resultOf, type FactorResult, type Outcome } from './result.js';
import { hasFactor, type Caller } from './rules.js';
import type { SecondFactors } from './second-factors.js';
import { reencrypt, reset, unlock } from './staff.js';
import { beginStepUp, completeStepUp } from './step-up.js';

const aSession = v.nullable(v.instance(SessionRef, 'a SessionRef or null'));

// What a request may hold. Its other fields are ignored.
const NOTHING = v.unknown();
const METHOD = v.pipe(
  v.object({ method: v.string() }),
  v.transform(({ method }) => method),
);
const ID = v.pipe(
  v.object({ id: v.string() }),
  v.transform(({ id }) => id),
);
const ANSWER = v.object({
  method: v.string(),
  challengeId: v.string(),
  payload: anObject as v.GenericSchema<Answer['payload']>,
});
const NAME = v.pipe(
  v.string(),
  v.trim(),
  v.maxLength(255),
  v.regex(/^[^\p{Cc}\p{Cs}]*$/u),
  v.transform((name) => name || null),
);
const NAMED_ANSWER = v.object({ ...ANSWER.entries, name: v.nullish(NAME, null) });

/**
 * Returns the functions that enrol, check, list and remove users' second factors, with recovery codes for a factor that is lost.
 *
 * @throws A `ContractError` if an option is malformed, or if the methods do not share one store.
 *
 * @example
 * ```ts
 * const second = secondFactors({ sessions, challenges, hasOtherFactor: null, methods: { totp } });
 * const result = await second.beginEnrolment(session, { method: 'totp' });
 * const response = Response.json(result, { status: result.status });
 * ```
 */
export function secondFactors(options: SecondFactorsOptions): SecondFactors {
  const setup = readSetup(options);

  /** Makes a member for a user's request. `empty` has the fields that it adds, as they are after a failure. */
  function forUser<Request, Added>(
    schema: v.GenericSchema<unknown, Request>,
    work: (setup: FactorSetup, caller: Caller, request: Request) => Promise<Outcome>,
    empty: Outcome,
  ): (session: SessionRef | null, request?: unknown) => Promise<FactorResult<Added>> {
    async function outcomeOf(session: SessionRef | null, given: unknown): Promise<Outcome> {
      const info = session && (await setup.sessions.find(session.id));
      if (session === null || info === null) return { reason: 'session_ended' };
      const request = v.safeParse(schema, given);
      return request.success
        ? work(setup, { session, subject: info.subject, handle: info.handle }, request.output)
        : { reason: 'invalid_request' };
    }
    return async (session, request) => {
      check(aSession, session, 'session');
      const outcome = await outcomeOf(session, request).catch(
        (error: unknown): Outcome => (setup.onError(error), { reason: 'unavailable' }),
      );
      return resultOf({ ...empty, ...outcome });
    };
  }

  const forStaff =
    <Result>(work: (setup: FactorSetup, subject: SubjectRef) => Promise<Result>) =>
    async (subject: SubjectRef): Promise<Result> => {
      check(aSubject, subject, 'subject');
      return work(setup, subject);
    };

  // Two resets at once would each undo the other, so the second joins the first.
  const resets = new Map<string, Promise<string>>();
  function resetOnce(_: FactorSetup, subject: SubjectRef): Promise<string> {
    const key = String(subject);
    const running = resets.get(key) ?? reset(setup, subject).finally(() => resets.delete(key));
    resets.set(key, running);
    return running;
  }

  return Object.freeze<SecondFactors>({
    list: forUser(NOTHING, list, { factors: null }),
    beginEnrolment: forUser(METHOD, beginEnrolment, { challenge: null }),
    completeEnrolment: forUser(NAMED_ANSWER, completeEnrolment, { codes: null }),
    beginStepUp: forUser(METHOD, beginStepUp, { challenge: null }),
    completeStepUp: forUser(ANSWER, completeStepUp, { codes: null }),
    remove: forUser(ID, remove, {}),
    newRecoveryCodes: forUser(NOTHING, newRecoveryCodes, { codes: null }),
    hasFactor: forStaff(async (_, subject) => hasFactor(setup, subject, await setup.store.list(subject))),
    unlock: forStaff(unlock),
    reencrypt: forStaff(reencrypt),
    reset: forStaff(resetOnce),
  });
}
