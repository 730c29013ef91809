// What the session stores share.
import { hash } from 'node:crypto';
import { SessionInfo, SessionMeta, SubjectRef } from 'iam-contracts';
import { instance } from 'valibot';
import { readRowOrTell } from './damaged.js';
import type { OnError } from './on-error.js';
import { anyString, check, invalid } from './options.js';

/** An id has 256 random bits, so its hash needs neither a salt nor a slow function. */
export const sha256 = (text: string): string => hash('sha256', text);

export const aMeta = instance(SessionMeta, 'a SessionMeta');

/** A handle would end nothing, and the caller would think that it had. */
export function checkSessionId(id: string, handleForm: RegExp): void {
  check(anyString, id, 'sessionId');
  if (handleForm.test(id))
    throw invalid(['sessionId'], 'expected a session’s id, got a handle, which revokeByHandle accepts');
}

/** A stored session. Times are milliseconds since the Unix epoch. */
export interface SessionRow {
  readonly subject: string;
  readonly meta: unknown;
  readonly started: number;
  readonly active: number;
  readonly aal2: number | null;
  readonly aal3: number | null;
  /** The store's time when it read the row. */
  readonly now: number;
}

/** Every release stored these. Their defaults would take a session out of its tenant, or make it last longer. */
const META_KEYS = ['aal', 'organization_id', 'idle_timeout', 'absolute_timeout'];
/** How far the clock that wrote a row may have been ahead. A later time would stay recent until it came. */
const MAX_SKEW_MS = 60_000;

/**
 * Reads a stored session. A damaged one reads as none, so that its owner can log in again. Its row stays, because the fault
 * may lie with this reader's clock or version.
 */
export function infoOf(
  handle: string,
  read: () => SessionRow,
  onError: OnError | undefined,
): SessionInfo | null {
  return readRowOrTell(onError, `session ${handle}`, () => {
    const { subject, meta, started, active, aal2, aal3, now } = read();
    const missing = META_KEYS.find((key) => !Object.hasOwn(Object(meta) as object, key));
    if (missing !== undefined) throw invalid(['meta', missing], 'expected a value, got none');
    if (Math.max(started, active, aal2 ?? 0, aal3 ?? 0) > now + MAX_SKEW_MS)
      throw invalid([], 'expected times in the past, got one that is over a minute ahead');
    return new SessionInfo({
      handle,
      subject: SubjectRef.parse(subject),
      meta: SessionMeta.fromJSON(meta),
      startedAt: new Date(started),
      lastActiveAt: new Date(active),
      raisedAt: { aal2: aal2 === null ? null : new Date(aal2), aal3: aal3 === null ? null : new Date(aal3) },
    });
  });
}
