// `{ ...engine, check }` puts a rule in front of an engine. The members that were copied must not answer around it.
import type { AuthorizationEngine } from '../contracts/index.js';

type Check = AuthorizationEngine['check'];

/** Registered, so that the guard of the ESM copy can read the mark of the CommonJS copy. */
const BELONGS_TO = Symbol.for('iam-contracts@2 check');

/** Returns the `check` of the object on which a member was called, or `null` if it is still the engine's `own`. */
export function replacedCheck(receiver: unknown, own: Check): Check | null {
  const { check } = (receiver ?? {}) as Partial<AuthorizationEngine>;
  return typeof check === 'function' && check !== own ? check.bind(receiver) : null;
}

/** Marks a member that cannot answer once `check` is replaced. */
export function tiedTo<Member extends object>(check: Check, member: Member): Member {
  return Object.assign(member, { [BELONGS_TO]: check });
}

/** True for a function, unless it is tied to another `check` than this one. */
export function worksBeside(check: Check, member: unknown): boolean {
  return (
    typeof member === 'function' && ((member as { [BELONGS_TO]?: Check })[BELONGS_TO] ?? check) === check
  );
}

/** True for a member that `createDelegatedEngine` made. */
export function isTied(member: unknown): boolean {
  return typeof member === 'function' && BELONGS_TO in member;
}
