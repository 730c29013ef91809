import { kindOf } from './describe.js';
import { refuse } from './refuse.js';

/** Reads a callback option. What it returns never throws or rejects, so a callback cannot change a result. */
export function readListener(listener: unknown, name: string): (event: unknown) => void {
  if (listener === undefined || listener === null) return () => undefined;
  if (typeof listener !== 'function') refuse(name, 'a function', kindOf(listener));
  const call = async (event: unknown): Promise<unknown> => (listener as (event: unknown) => unknown)(event);
  return (event) => void call(event).catch(() => undefined);
}

export function readOnError(listener: unknown): (error: unknown) => void {
  return readListener(listener, 'onError');
}
