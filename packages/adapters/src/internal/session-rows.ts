// What the session stores share.
import { hash } from 'node:crypto';
import { SessionInfo, SessionMeta, SubjectRef } from 'iam-contracts';
import { instance } from 'valibot';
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
  readonly handle: string;
  readonly subject: string;
  readonly meta: unknown;
  readonly started: number;
  readonly active: number;
  readonly aal2: number | null;
  readonly aal3: number | null;
}

export function infoOf({ handle, subject, meta, started, active, aal2, aal3 }: SessionRow): SessionInfo {
  return new SessionInfo({
    handle,
    subject: SubjectRef.parse(subject),
    meta: SessionMeta.fromJSON(meta),
    startedAt: new Date(started),
    lastActiveAt: new Date(active),
    raisedAt: { aal2: aal2 === null ? null : new Date(aal2), aal3: aal3 === null ? null : new Date(aal3) },
  });
}
