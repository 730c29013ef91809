import { randomBytes } from 'node:crypto';
import { SessionRef, type RotatingSessionStore, type SessionInfo, type SubjectRef } from 'iam-contracts';
import { tell, type OnError } from '../internal/on-error.js';
import { anAal, anyString, check, nameOf, readOptions } from '../internal/options.js';
import { aMeta, checkSessionId, infoOf, sha256, type SessionRow } from '../internal/session-rows.js';
import type { Script } from './script.js';
import { RULES, runnerOf, type RedisOptions } from './server.js';
import * as scripts from './session-scripts.js';

// An id starts with its subject's tag, which leads to the keys. The rest is the secret.
const ID = /^([\da-f]{32})\.[\w-]{43}$/;
const HANDLE = /^[\da-f]{64}$/;
const ANSWER = /^(\S+) (\S+) (\S+) (\S+) \S+ \S+ (\S+) (\S+) \S+ \S+ (.*)$/s;

/**
 * Returns a `RotatingSessionStore` on one Redis server or a cluster. It sends Redis only hashes of the ids. A revoked
 * session is deleted, so write the reason to your own audit log.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const sessions = redisSessionStore({ redis, prefix: 'shop:', onError: console.error });
 * ```
 */
export function redisSessionStore(options: RedisOptions): RotatingSessionStore {
  const settings = readOptions(options, RULES);
  const { onError } = settings;
  const runOnKeys = runnerOf(settings);
  const run = (script: Script, tag: string, ...args: (string | number)[]): Promise<string | null> =>
    runOnKeys(script, [`sessions:{${tag}}`, `session-deaths:{${tag}}`], ...args);

  async function byId(script: Script, id: string, ...args: string[]): Promise<SessionInfo | null> {
    const tag = ID.exec(id)?.[1];
    return tag === undefined ? null : parse(await run(script, tag, sha256(id), ...args), onError);
  }

  async function byHandle(
    script: Script,
    subject: SubjectRef,
    handle: string,
    ...args: string[]
  ): Promise<SessionInfo | null> {
    return HANDLE.test(handle) ? parse(await run(script, tagOf(subject), handle, ...args), onError) : null;
  }

  return {
    async start(subject, meta) {
      check(aMeta, meta, 'meta');
      const tag = tagOf(subject);
      const id = newId(tag);
      await run(
        scripts.START,
        tag,
        sha256(id),
        meta.idleTimeout,
        meta.absoluteTimeout,
        JSON.stringify({ subject: String(subject), meta }),
      );
      return new SessionRef(id);
    },
    resume: (id) => byId(scripts.RESUME, id),
    find: (id) => byId(scripts.FIND, id),
    active: (id) => byId(scripts.FIND, id).then(Boolean, (error: unknown) => (tell(onError, error), false)),
    async touch({ id }) {
      await byId(scripts.RESUME, id);
    },
    async rotate(old) {
      const id = newId(ID.exec(old)?.[1] ?? '');
      return (await byId(scripts.ROTATE, old, sha256(id))) === null ? null : new SessionRef(id);
    },
    async raise(subject, handle, aal) {
      check(anAal, aal, 'aal');
      return byHandle(scripts.RAISE, subject, handle, aal);
    },
    async revokeSession(id) {
      checkSessionId(id, HANDLE);
      await byId(scripts.REVOKE, id);
    },
    async revokeByHandle(subject, handle) {
      check(anyString, handle, 'handle');
      await byHandle(scripts.REVOKE_BY_HANDLE, subject, handle);
    },
    async revokeAllForSubject(subject) {
      await run(scripts.REVOKE_ALL, tagOf(subject));
    },
    async *describeForSubject(subject) {
      // A scan may come to a session twice.
      const seen = new Set<string>();
      let cursor = '0';
      do {
        const [next = '0', ...page] = JSON.parse(
          (await run(scripts.DESCRIBE, tagOf(subject), cursor)) ?? '',
        ) as string[];
        for (const info of page.map((answer) => parse(answer, onError)))
          if (info !== null && seen.size < seen.add(info.handle).size) yield info;
        cursor = next;
      } while (cursor !== '0');
    },
  };
}

function tagOf(subject: SubjectRef): string {
  return sha256(nameOf(subject)).slice(0, 32);
}

function newId(tag: string): string {
  return `${tag}.${randomBytes(32).toString('base64url')}`;
}

/** Reads the time, a handle and its row, whose form `session-scripts.ts` describes. */
function parse(answer: string | null, onError: OnError | undefined): SessionInfo | null {
  if (answer === null) return null;
  const [, now, handle = '', active, started, aal2, aal3, json = ''] = ANSWER.exec(answer) ?? [];
  const timeOf = (text: string | undefined): number | null => (text === '-' ? null : Number(text));
  function read(): SessionRow {
    const { subject, meta } = JSON.parse(json) as Pick<SessionRow, 'subject' | 'meta'>;
    return {
      subject,
      meta,
      started: Number(started),
      active: Number(active),
      aal2: timeOf(aal2),
      aal3: timeOf(aal3),
      now: Number(now),
    };
  }
  return infoOf(handle, read, onError);
}
