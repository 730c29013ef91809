import { date, nullable, object } from 'valibot';
import { readRowOrTell } from '../damaged.js';
import type { OnError } from '../on-error.js';
import { anObject, aString, check } from '../options.js';
import type { EnrolledFactor } from './factor-store.js';

const aFactor = object({ method: aString, createdAt: nullable(date('a time')), data: anObject }, 'an object');

/** Reads a stored factor. A damaged one is still listed, or its owner's password alone could enrol another. */
export function factorOf(
  id: string,
  read: () => Omit<EnrolledFactor, 'id'>,
  onError: OnError | undefined,
): EnrolledFactor {
  const fields = readRowOrTell(onError, `factor ${JSON.stringify(id)}`, () => {
    const row = read();
    check(aFactor, row);
    return row;
  });
  return { id, ...(fields ?? { method: 'unreadable', createdAt: null, data: {} }) };
}
