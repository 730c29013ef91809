import { kindOf } from './describe.js';
import { refuse } from './refuse.js';

/** Reads an `onError` option. What it gives never throws or rejects, so a listener cannot change a result. */
export function readOnError(listener: unknown): (error: unknown) => void {
  if (listener === undefined || listener === null) return () => undefined;
  if (typeof listener !== 'function') refuse('onError', 'a function', kindOf(listener));
  const call = async (error: unknown): Promise<unknown> => (listener as (error: unknown) => unknown)(error);
  return (error) => void call(error).catch(() => undefined);
}

/** What a listener hears of an unavailable decision. */
export function unavailableError(decision: { readonly explanation: readonly string[] }): Error {
  return new Error(['the engine did not decide', ...decision.explanation].join(': '), { cause: decision });
}
