import {
  Aal,
  StepUpChallenge,
  StepUpPurpose,
  StepUpResult,
  type FactorPayload,
  type FactorVerifier,
  type SessionRef,
  type StepUpProvider,
  type SubjectRef,
} from '../../contracts/index.js';
import type { DefineOnSessions } from '../identity/session-harness.js';
import { start } from '../identity/session-probes.js';
import { expectSame, expectThat, expectValue } from '../kit/expect.js';
import { ADA, BOB, LONGEST, SECOND } from '../kit/probes.js';
import type { AssuranceAdapters } from './assurance-provider.js';

/** A `StepUpProvider`, with the adapters that start its sessions and report their AAL. */
export interface StepUpAdapters extends AssuranceAdapters {
  /** The provider under test. */
  readonly stepUp: StepUpProvider;
}

/** Takes a right answer any number of times, so that only the provider can stop a replay. */
interface ScriptedVerifier extends FactorVerifier {
  /** Stands in for the next verdicts. */
  script: ((payload: FactorPayload) => unknown) | null;
}

export type Context = { readonly verifier: ScriptedVerifier };

export type DefineStepUp = DefineOnSessions<StepUpAdapters, Context>;

/** The id of a challenge, and the session that answers it. */
export interface Asked {
  readonly session: SessionRef;
  readonly id: string;
}

/** Long enough for a provider to forget a subject's wrong answers. */
export const REST = 2 * 24 * 3600 * SECOND;

export const RIGHT = { code: '111111' };
export const BOBS = { code: '222222' };
export const WRONG = { code: '000000' };

export function scriptedVerifier(): ScriptedVerifier {
  const verifier: ScriptedVerifier = {
    script: null,
    async verify(subject, { code }) {
      if (verifier.script !== null) return (await verifier.script({ code })) as boolean;
      return (ADA.equals(subject) && code === RIGHT.code) || (BOB.equals(subject) && code === BOBS.code);
    },
  };
  return verifier;
}

export async function ask(
  { stepUp }: StepUpAdapters,
  subject: SubjectRef,
  session: SessionRef,
  requiredAal: Aal = Aal.AAL2,
): Promise<StepUpChallenge> {
  const purpose = new StepUpPurpose({ action: 'orders.refund', requiredAal });
  return expectValue(
    'the result of require',
    await stepUp.require(subject, purpose, session),
    StepUpChallenge,
  );
}

/** A challenge of ADA, in a new session that outlives it. */
export async function challenge(
  adapters: StepUpAdapters,
  aal: Aal = Aal.AAL1,
  required: Aal = Aal.AAL2,
): Promise<Asked & { readonly expiresAt: number }> {
  const session = await start(adapters.sessions, { aal, idleTimeout: LONGEST, absoluteTimeout: LONGEST });
  const { id, expiresAt } = await ask(adapters, ADA, session, required);
  return { session, id, expiresAt: expiresAt.getTime() };
}

export async function answer(
  { stepUp }: StepUpAdapters,
  { session, id }: Asked,
  payload: FactorPayload,
): Promise<StepUpResult> {
  const result = await stepUp.complete({ session, challengeId: id, payload });
  return expectValue('the result of complete', result, StepUpResult);
}

/** Asks for AAL2 in a session of ADA, and gives the right answer. */
export async function stepUpIn(adapters: StepUpAdapters, session: SessionRef): Promise<StepUpResult> {
  const { id } = await ask(adapters, ADA, session);
  return answer(adapters, { session, id }, RIGHT);
}

export function expectResult(what: string, { success, aal }: StepUpResult, reached: Aal | null): void {
  expectSame(what, { success, aal }, { success: reached !== null, aal: reached ?? Aal.AAL1 });
}

export async function expectLevel(
  { assurance }: StepUpAdapters,
  session: SessionRef,
  aal: Aal,
  when: string,
): Promise<void> {
  expectSame(`the level ${when}`, await assurance.currentAal(ADA, session), aal);
}

export async function expectFailure(
  adapters: StepUpAdapters,
  asked: Asked,
  payload: FactorPayload,
  when: string,
  held: Aal = Aal.AAL1,
): Promise<void> {
  const result = await answer(adapters, asked, payload);
  expectResult(`the result ${when}`, result, null);
  expectThat(result.newSession === null, `no newSession ${when}`, 'one');
  await expectLevel(adapters, asked.session, held, when);
}
