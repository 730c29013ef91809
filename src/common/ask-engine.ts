// Turns every way in which an engine can fail into an unavailable decision, and tells `onError` why.
import { Decision } from '../contracts/index.js';
import type { Place } from '../internal/errors/refuse.js';
import { readReturned } from '../internal/values/read-scalar.js';

export type OnError = (error: unknown) => void;

/** An outage fails many queries of a list, so `onError` is called only for the first. */
export function firstOnly(onError: OnError): OnError {
  let failures = 0;
  return (error) => (failures++ === 0 ? onError(error) : undefined);
}

/** Returns the decision that `ask` resolves to, and never rejects. `member` names what it calls, for an error message. */
export async function askEngine(ask: () => unknown, member: Place, onError: OnError): Promise<Decision> {
  try {
    return readDecision(await ask(), member, onError);
  } catch (error) {
    return engineFailed(error, onError);
  }
}

/** As `askEngine`, for an answer that has already arrived. */
export function readDecision(answer: unknown, member: Place, onError: OnError): Decision {
  try {
    const decision = answer instanceof Decision ? answer : readReturned(Decision, answer, member);
    if (decision.unavailable) onError(undecided(decision));
    return decision;
  } catch (error) {
    return engineFailed(error, onError);
  }
}

function undecided(cause: Decision): Error {
  const message = ['the engine did not decide', ...cause.explanation].join(': ');
  return Object.assign(new Error(message, { cause }), { code: 'unavailable' });
}

/** The error might quote a credential, so only `onError` sees it. */
export function engineFailed(error: unknown, onError: OnError): Decision {
  onError(error);
  return Decision.unavailable({ explanation: ['the engine failed, or returned no decision'] });
}
