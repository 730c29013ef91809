import { kindOf } from './describe.js';
import { refuse } from './refuse.js';

type Listener = (event: unknown) => void;

/** Reads a callback option. What it returns never throws or rejects, so a callback cannot change a result. */
export function readListener(listener: unknown, name: string, onFailure: Listener): Listener {
  if (typeof listener !== 'function') refuse(name, 'a function', kindOf(listener));
  const call = async (event: unknown): Promise<unknown> => (listener as (event: unknown) => unknown)(event);
  return (event) => void call(event).catch(onFailure);
}

export function readOnError(listener: unknown): Listener {
  return readListener(listener ?? logError, 'onError', () => undefined);
}

/** An error's message may quote a credential, so only a name and a code of one word each are logged. */
function logError(error: unknown): void {
  const { name, code } = Object(error) as Record<string, string | undefined>;
  const words = [name ?? kindOf(error), code ?? ''].filter((word) => /^[\w.-]{1,64}$/.test(word));
  // eslint-disable-next-line no-restricted-globals -- an outage must leave a trace
  console.error(`iam-contracts: ${words.join(' ')}. Pass onError to see the whole error.`);
}
