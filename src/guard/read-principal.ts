import { Aal, aalSatisfies, DelegationChain, SubjectRef, type Principal } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse, ROOT, under, type Place } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';
import { readOneOf, readValue } from '../internal/values/read-scalar.js';
import { readId, readString } from '../internal/values/read-text.js';
import { readAcr } from './challenge.js';

const LEVELS = /* @__PURE__ */ Object.values(Aal);
/** The earliest time that a `Date` can hold. */
const DAWN = -8.64e15;

/** Returns a checked copy of a principal, so that nothing can change it while the engine is asked. */
export function readPrincipal(value: unknown): Principal | null {
  return value === null ? null : under('principal', copyPrincipal, value);
}

/** A missing member is an error, because `null` is the most permissive value of three of them. */
function copyPrincipal(value: unknown): Principal {
  const { subject, organizationId, aal, aalSince, acrValues, scopes, delegation } = readRecord(value, ROOT);
  const checked = readValue(SubjectRef, subject, 'subject');
  if (typeof aalSince !== 'function') refuse('aalSince', 'a function', kindOf(aalSince));
  const { aal2, aal3 } = readRecord(acrValues, 'acrValues');
  return {
    subject: checked,
    organizationId: readTenant(organizationId, 'organizationId'),
    aal: readLevel(aal, 'aal'),
    aalSince: (time) =>
      under(['principal', 'aalSince'], () => readLevel(aalSince.call(value, time), ROOT), time),
    acrValues: {
      aal2: readArray(aal2, ['acrValues', 'aal2'], readAcr),
      aal3: readArray(aal3, ['acrValues', 'aal3'], readAcr),
    },
    scopes: scopes === null ? null : readArray(scopes, 'scopes', readString),
    delegation: delegation === null ? null : readValue(DelegationChain, delegation, 'delegation'),
  };
}

/** Returns the level that was proven in the last `maxAge` seconds. */
export function recentLevel({ aal, aalSince }: Principal, maxAge: number, now: number): Aal {
  if (maxAge === Infinity) return aal;
  const recent = aalSince(new Date(Math.max(now - maxAge * 1000, DAWN)));
  // A principal that was spread with a lower `aal` still has the old `aalSince`.
  return aalSatisfies(aal, recent) ? recent : aal;
}

export function readLevel(value: unknown, place: Place): Aal {
  return readOneOf(LEVELS, value, place);
}

/** Reads a tenant that must be stated, if only as `null`. */
export function readTenant(value: unknown, place: Place): string | null {
  if (value === undefined) refuse(place, 'the id of a tenant, or null for none', 'undefined');
  return value === null ? null : readId(value, place);
}

export function readArray<T>(value: unknown, place: Place, read: (item: unknown, place: Place) => T): T[] {
  if (!Array.isArray(value)) refuse(place, 'an array', kindOf(value));
  const items: T[] = [];
  for (const item of value) items.push(read(item, place));
  return items;
}
