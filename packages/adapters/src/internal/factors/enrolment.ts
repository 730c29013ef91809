import {
  aalSatisfies,
  ContractError,
  StepUpPurpose,
  type Aal,
  type ChallengeFactor,
  type Clock,
  type SessionRef,
  type StepUpProvider,
  type SubjectRef,
} from 'iam-contracts';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { instance } from 'valibot';
import type { EnrolmentFlowOptions, FactorMethod } from './factor-method.js';
import type { FactorStore } from './factor-store.js';
import {
  aPositiveInteger,
  aSubject,
  check,
  limiting,
  readOptions,
  withFunctions,
  type Rules,
} from '../options.js';

/** What a method's own options say about its enrolments. */
interface Settings {
  readonly store: FactorStore;
  readonly clock?: Clock | undefined;
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

const RULES: Rules<EnrolmentFlowOptions> = {
  sessions: withFunctions('find', 'raise', 'rotate'),
  challenges: withFunctions('put', 'get', 'increment', 'delete'),
  maxStepUpAge: limiting(aPositiveInteger),
};
const aPurpose = instance(StepUpPurpose, 'a StepUpPurpose');

/** Returns the members of a `FactorMethod` that enrol. `adds` adds a factor when it is answered correctly. */
export function enrolling(
  method: string,
  adds: ChallengeFactor,
  settings: Settings,
): Omit<FactorMethod, 'factor'> {
  const enrolment: ChallengeFactor = {
    async begin(subject, purpose, timeoutMs) {
      // A right answer raises the session to the purpose's AAL, and anyone can answer for a factor of their own.
      if (purpose.requiredAal !== 'aal1')
        throw new ContractError(
          'unsupported',
          `an enrolment cannot prove ${purpose.requiredAal}, so use enrolmentFlow to run it`,
        );
      return adds.begin(subject, purpose, timeoutMs);
    },
    finish: adds.finish,
  };
  return { enrolment, enrolmentFlow: (options) => flowOf(`new ${method}`, enrolment, settings, options) };
}

function flowOf(
  method: string,
  factor: ChallengeFactor,
  { store, clock = Date, onError }: Settings,
  options: EnrolmentFlowOptions,
): StepUpProvider {
  const { sessions, challenges, maxStepUpAge = 300 } = readOptions(options, RULES);
  const flow = createStepUpFlow({ sessions, challenges, clock, onError, method, factor, maxAal: 'aal1' });

  async function assertMayEnrol(subject: SubjectRef, session: SessionRef, aal: Aal): Promise<void> {
    const info = await sessions.find(session.id);
    if (info?.subject.equals(subject) !== true)
      throw new ContractError('invalid_value', 'the session has ended, or belongs to another subject', {
        reason: 'session_ended',
      });
    const isRecent = aalSatisfies(info.aalSince(new Date(clock.now() - maxStepUpAge * 1000)), aal);
    if (!isRecent && (await store.list(subject)).length > 0)
      throw new ContractError('invalid_value', `the subject has a factor, and must first step up to ${aal}`, {
        reason: 'step_up_required',
      });
  }

  return {
    async require(subject, purpose, session) {
      check(aSubject, subject, 'subject');
      check(aPurpose, purpose, 'purpose');
      const aal = purpose.requiredAal === 'aal1' ? 'aal2' : purpose.requiredAal;
      await assertMayEnrol(subject, session, aal);
      const challenge = await flow.require(
        subject,
        new StepUpPurpose({ action: purpose.action, requiredAal: 'aal1' }),
        session,
      );
      // The challenge counts the subject's factors for itself, and their owner may have added the first since we looked.
      await assertMayEnrol(subject, session, aal);
      return challenge;
    },
    complete: flow.complete,
  };
}
