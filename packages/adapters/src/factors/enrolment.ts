// An enrolment is a step-up to AAL1, whose factor adds a row when it is answered correctly.
import type { ChallengeFactor, FactorPayload, StepUpProvider } from 'iam-contracts';
import { withMethod, type Kind } from '../internal/factors/factor-method.js';
import { has, isSame, type Factors } from '../internal/factors/store-on.js';
import { begin, complete, type Answer } from './challenges.js';
import type { FactorSetup } from './options.js';
import { hasUnusedCode, RECOVERY, withNewCodes } from './recovery-codes.js';
import type { Outcome } from './result.js';
import { refusalOf, write, type Caller } from './rules.js';

/** The ids of the subject's factors when the enrolment began. Version 1 stored their number. */
type Known = readonly string[] | number;

const idsOf = (held: Factors): string[] => held.map(({ id }) => id);
const unused = (): never => {
  throw new Error('each call makes a flow for one of its two steps');
};

export const enrolmentName = ({ name }: Kind): string => `new ${name}`;

function flowOf(setup: FactorSetup, kind: Kind, step: Partial<ChallengeFactor>): StepUpProvider {
  const unguessable = kind.factorWith(unused).unguessable === true;
  return setup.flowOf(enrolmentName(kind), { begin: unused, finish: unused, unguessable, ...step });
}

export async function beginEnrolment(setup: FactorSetup, caller: Caller, method: string): Promise<Outcome> {
  const kind = setup.kinds.get(method);
  if (kind === undefined) return { reason: 'not_found' };
  const held = await setup.store.list(caller.subject);
  const reason = await refusalOf(setup, caller, held);
  if (reason !== null) return { reason };
  if (withMethod(held, kind.name).length >= kind.max) return { reason: 'too_many_factors' };

  const flow = flowOf(setup, kind, {
    async begin(subject, _purpose, timeoutMs = 0) {
      const { options, state } = await kind.begin(subject, held, timeoutMs);
      return { options, state: JSON.stringify([state[0], idsOf(held), state[1]]) };
    },
  });
  return begin(flow, caller, 'aal1');
}

export async function completeEnrolment(
  setup: FactorSetup,
  caller: Caller,
  answer: Answer & { readonly name: string | null },
): Promise<Outcome> {
  const kind = setup.kinds.get(answer.method);
  if (kind === undefined) return { reason: 'not_found' };
  let added: Outcome = {};
  const flow = flowOf(setup, kind, {
    async finish(_subject, payload, state) {
      added = await add(setup, caller, kind, { ...answer, payload }, state);
      return added.reason === undefined;
    },
  });
  const outcome = await complete(flow, caller, answer);
  // The flow knows whether a wrong answer was the last that it allows.
  if (added.reason === 'wrong_answer') return outcome;
  // A factor that is stored has been enrolled, even if its challenge ran out meanwhile.
  if (added.codes !== undefined && outcome.reason === 'expired') return added;
  return { ...outcome, ...(added.reason && { retryAfter: null }), ...added };
}

async function add(
  setup: FactorSetup,
  caller: Caller,
  kind: Kind,
  {
    method,
    payload,
    name,
  }: { readonly method: string; readonly payload: FactorPayload; readonly name: string | null },
  state: string,
): Promise<Outcome> {
  const [{ store, emit }, { subject }] = [setup, caller];
  const [secret, known, extra] = JSON.parse(state) as [unknown, Known, string | undefined];
  const held = await store.list(subject);
  if (typeof known === 'number' ? held.length > known : !isSame(idsOf(held), known))
    return { reason: 'factors_changed' };
  const reason = await refusalOf(setup, caller, held);
  if (reason !== null) return { reason };

  const made = await kind.finish(subject, payload, [secret, extra]);
  if (made === null) return { reason: 'wrong_answer' };
  if (has(held, made.id)) return alreadyEnrolled(setup);
  const now = (kind.clock ?? setup.clock).now();
  const row = {
    id: made.id,
    method: kind.name,
    createdAt: new Date(now),
    data: { ...made.data, ...(name !== null && { name }) },
  };
  const fresh = hasUnusedCode(held) ? null : withNewCodes([...held, row], now);
  const isStored = await write(setup, subject, held, fresh?.next ?? [...held, row]);
  if (isStored === null) return { reason: 'unavailable', codes: fresh?.codes ?? null };
  if (!isStored)
    // If nothing has changed, the passkey is another subject's.
    return isSame(await store.list(subject), held) ? alreadyEnrolled(setup) : { reason: 'factors_changed' };

  emit('added', subject, method, row.id);
  if (fresh) emit('added', subject, RECOVERY, fresh.row.id);
  return { codes: fresh?.codes ?? null };
}

/** The user is not told why, since that would reveal another account. */
function alreadyEnrolled({ onError }: FactorSetup): Outcome {
  onError(new Error('the credential is already enrolled'));
  return { reason: 'wrong_answer' };
}
