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
import type { AnyRegistry } from '../identity/any-sessions.js';
import type { DefineOnSessions } from '../identity/session-harness.js';
import { start } from '../identity/session-probes.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA, BOB, LONGEST, SECOND } from '../kit/probes.js';
import type { AssuranceAdapters } from './assurance-provider.js';

/** A `StepUpProvider`, with the adapters that start its sessions and report their AAL. */
export interface StepUpAdapters extends AssuranceAdapters {
  /** The provider under test. */
  readonly stepUp: StepUpProvider;
}

/** What the checks need of them, which a `RotatingSessionStore` has too. */
export type AnyStepUpAdapters = Omit<StepUpAdapters, 'sessions'> & { readonly sessions: AnyRegistry };

/** Takes a right answer any number of times, so that only the provider can stop a replay. */
interface ScriptedVerifier extends FactorVerifier {
  /** Stands in for the next verdicts. */
  script: ((payload: FactorPayload) => unknown) | null;
}

export type Context = { readonly verifier: ScriptedVerifier };

export type DefineStepUp = DefineOnSessions<AnyStepUpAdapters, Context>;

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
  { stepUp }: AnyStepUpAdapters,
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
  adapters: AnyStepUpAdapters,
  aal: Aal = Aal.AAL1,
  required: Aal = Aal.AAL2,
): Promise<{ session: SessionRef; id: string; expiresAt: number }> {
  const session = await start(adapters.sessions, { aal, idleTimeout: LONGEST, absoluteTimeout: LONGEST });
  const { id, expiresAt } = await ask(adapters, ADA, session, required);
  return { session, id, expiresAt: expiresAt.getTime() };
}

export async function answer(
  { stepUp }: AnyStepUpAdapters,
  id: string,
  payload: FactorPayload,
): Promise<{ success: boolean; aal: Aal }> {
  return expectValue('the result of verify', await stepUp.verify(id, payload), StepUpResult).toJSON();
}

export async function expectLevel(
  { assurance }: AnyStepUpAdapters,
  session: SessionRef,
  aal: Aal,
  when: string,
): Promise<void> {
  expectSame(`the level ${when}`, await assurance.currentAal(ADA, session), aal);
}

export async function expectFailure(
  adapters: AnyStepUpAdapters,
  { session, id }: { session: SessionRef; id: string },
  payload: FactorPayload,
  when: string,
  held: Aal = Aal.AAL1,
): Promise<void> {
  expectSame(`the result ${when}`, await answer(adapters, id, payload), { success: false, aal: Aal.AAL1 });
  await expectLevel(adapters, session, held, when);
}
