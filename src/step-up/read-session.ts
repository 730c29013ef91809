import { readAal, readSubject } from '../common/readers.js';
import { SubjectRef, type SessionInfo } from '../contracts/index.js';
import { fromAdapter, ROOT } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';
import { readSecret } from '../internal/values/read-text.js';

type Session = Pick<SessionInfo, 'subject' | 'handle' | 'aal'>;

/** Checks what `find` or `raise` returned. It returns `null` unless that is a live session. */
export function liveSession(member: 'find' | 'raise', result: unknown): Session | null {
  return result === null || result === undefined
    ? null
    : fromAdapter(['sessions', member], readSession, result);
}

/** As `liveSession`, and it also returns `null` for a session of anyone but `owner`. */
export function sessionOf(owner: SubjectRef, member: 'find' | 'raise', result: unknown): Session | null {
  const session = liveSession(member, result);
  return session?.subject.equals(owner) === true ? session : null;
}

function readSession(value: unknown): Session {
  const { subject, handle, aal } = readRecord(value, ROOT);
  return {
    subject: readSubject(subject, 'subject'),
    handle: readSecret(handle, 'handle'),
    aal: readAal(aal, 'aal'),
  };
}
