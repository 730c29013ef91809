import { readAal, subjectFromWire } from '../common/readers.js';
import { Aal, SubjectRef } from '../contracts/index.js';
import { fromAdapter, ROOT } from '../internal/errors/refuse.js';
import { readObject } from '../internal/values/read-container.js';
import { optional } from '../internal/values/read-scalar.js';
import { readName, readString } from '../internal/values/read-text.js';
import { readTimestamp } from '../internal/values/read-time.js';

/** A challenge as it is stored. It names its session by the handle, so a reader of the store cannot log in. */
export interface Pending {
  readonly subject: SubjectRef;
  readonly handle: string;
  readonly aal: Aal;
  readonly expiresAt: Date;
  readonly state: string | null;
}

export function newChallengeId(): string {
  return `chl_${crypto.randomUUID().replaceAll('-', '')}`;
}

export function isChallengeId(id: unknown): id is string {
  return typeof id === 'string' && /^chl_[\da-f]{32}$/.test(id);
}

export function writePending({ subject, handle, aal, expiresAt, state }: Pending): string {
  return JSON.stringify({ subject, handle, aal, expires_at: expiresAt, state });
}

/** Throws for text that `writePending` did not write: the store has failed. */
export function readPending(text: string): Pending {
  return fromAdapter(['challenges', 'get'], fromJSON, parse(text));
}

function fromJSON(json: unknown): Pending {
  const wire = readObject(json, ROOT);
  return {
    subject: subjectFromWire(wire.subject, 'subject'),
    handle: readName(wire.handle, 'handle'),
    aal: readAal(wire.aal, 'aal'),
    expiresAt: new Date(readTimestamp(wire.expires_at, 'expires_at').time),
    state: optional(readString, wire.state, 'state'),
  };
}

/** The parser's own message would quote the text, which may hold a secret. */
function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
