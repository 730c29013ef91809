// What staff and jobs do to a subject. These functions reject in an outage.
import type { SubjectRef } from 'iam-contracts';
import { withMethod } from '../internal/factors/factor-method.js';
import { isSame, type Factors } from '../internal/factors/store-on.js';
import { enrolmentName } from './enrolment.js';
import { BEGIN_LIMITS, type FactorSetup } from './options.js';
import { RECOVERY, withNewCodes, type NewCodes } from './recovery-codes.js';

const MAX_TRIES = 20;
const CHANGING = 'the subject’s factors keep changing';
const REASON = 'the second factors were reset';

export async function unlock(
  { challenges, kinds, guessLimits }: FactorSetup,
  subject: SubjectRef,
): Promise<void> {
  const methods = [...kinds].flatMap(([name, kind]) => [name, enrolmentName(kind)]);
  const keys = Object.entries({ guesses: guessLimits, begins: BEGIN_LIMITS }).flatMap(([count, limits]) =>
    methods.flatMap((method) =>
      limits.map(({ max, seconds }) => JSON.stringify([count, method, String(subject), max, seconds])),
    ),
  );
  for (const key of keys) await challenges.delete(key);
}

export async function reencrypt({ store, kinds }: FactorSetup, subject: SubjectRef): Promise<void> {
  const [held, errors] = [await store.list(subject), [] as unknown[]];
  for (const kind of kinds.values())
    for (const row of withMethod(held, kind.name))
      await kind.reencrypt?.(subject, row).catch((error: unknown) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}

/**
 * An old factor may raise a new session just before it is replaced, and that session may then enrol a factor of its own. So this ends the
 * sessions and replaces the rows until it finds only its own last code. Each round undoes such a write, or makes one that is on its way fail.
 */
export async function reset(setup: FactorSetup, subject: SubjectRef): Promise<string> {
  const { sessions, emit } = setup;
  let last: NewCodes | undefined;
  await sessions.revokeAllForSubject(subject, REASON);
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const fresh = withNewCodes([], setup.clock.now(), 1);
    const replaced = await overwrite(setup, subject, fresh.next);
    for (const old of replaced)
      if (old.id !== last?.row.id) emit('removed', subject, setup.methodOf(old), old.id);
    await sessions.revokeAllForSubject(subject, REASON);
    if (isSame(replaced, last?.next)) {
      emit('added', subject, RECOVERY, fresh.row.id);
      await unlock(setup, subject);
      return fresh.codes.join();
    }
    last = fresh;
  }
  throw new Error(CHANGING);
}

/** Returns the factors that it replaced. */
async function overwrite({ store }: FactorSetup, subject: SubjectRef, next: Factors): Promise<Factors> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const held = await store.list(subject);
    if (await store.replace(subject, held, next)) return held;
  }
  throw new Error(CHANGING);
}
