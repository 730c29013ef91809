import { randomBytes } from 'node:crypto';
import { SessionRef, type RotatingSessionStore, type SessionInfo, type SubjectRef } from 'iam-contracts';
import { tell } from '../internal/on-error.js';
import { anAal, anyString, check, nameOf, readOptions } from '../internal/options.js';
import { perTick } from '../internal/per-tick.js';
import { aMeta, checkSessionId, infoOf, sha256, type SessionRow } from '../internal/session-rows.js';
import type { Script } from './script.js';
import { RULES, timedRunnerOf, TIMEOUT_MS, type RedisOptions, type RunTimed } from './server.js';
import * as scripts from './session-scripts.js';

// An id starts with its subject's tag, which leads to the keys. The rest is the secret.
const ID = /^([\da-f]{32})\.[\w-]{43}$/;
const HANDLE = /^[\da-f]{64}$/;
const ROW_HEAD = /^(\S+) (\S+) \S+ \S+ (\S+) (\S+) \S+ \S+ /;

/** A session as a script returned it. `session-scripts.ts` describes the form of its row. */
interface Answer {
  readonly now: number;
  readonly handle: string;
  readonly row: string;
}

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
  const { onError, timeoutMs = TIMEOUT_MS } = settings;
  const runOnKeys = timedRunnerOf(settings);
  const run = (script: Script, tag: string, ...args: (string | number)[]): ReturnType<RunTimed> =>
    runOnKeys(script, [rowsOf(tag), `session-deaths:{${tag}}`], args, timeoutMs);
  const read = (answer: Answer | undefined): SessionInfo | null =>
    answer ? infoOf(answer.handle, () => parse(answer), onError) : null;

  let isCluster = false;
  const touchAll = async (ids: string[], time: number): Promise<(Answer | undefined)[]> =>
    answersIn(await runOnKeys(scripts.RESUME, ids.map(rowsOf), ids.map(sha256), time));
  const touch = perTick<Answer>({
    timeoutMs,
    alone: async (id, time) => (await touchAll([id], time))[0],
    // A cluster refuses a script whose keys are in several slots.
    together: async (ids) =>
      isCluster
        ? []
        : touchAll(ids, timeoutMs).catch((error: unknown) => {
            isCluster ||= String(error).includes('CROSSSLOT');
            throw error;
          }),
  });
  const resume: RotatingSessionStore['resume'] = async (id) => (ID.test(id) ? read(await touch(id)) : null);

  async function byId(script: Script, id: string, ...args: string[]): Promise<SessionInfo | null> {
    const tag = ID.exec(id)?.[1];
    return tag === undefined ? null : read(answersIn(await run(script, tag, sha256(id), ...args))[0]);
  }

  async function byHandle(
    script: Script,
    subject: SubjectRef,
    handle: string,
    ...args: string[]
  ): Promise<SessionInfo | null> {
    return HANDLE.test(handle)
      ? read(answersIn(await run(script, tagOf(subject), handle, ...args))[0])
      : null;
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
    resume,
    find: (id) => byId(scripts.FIND, id),
    active: (id) => byId(scripts.FIND, id).then(Boolean, (error: unknown) => (tell(onError, error), false)),
    async touch({ id }) {
      await resume(id);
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
        const page = await run(scripts.DESCRIBE, tagOf(subject), cursor);
        cursor = page.results.pop() ?? '0';
        for (const info of answersIn(page).map(read))
          if (info !== null && seen.size < seen.add(info.handle).size) yield info;
      } while (cursor !== '0');
    },
  };
}

function tagOf(subject: SubjectRef): string {
  return sha256(nameOf(subject)).slice(0, 32);
}

/** Returns the key of a subject's rows, from its tag or from an id, which starts with that. */
function rowsOf(tagged: string): string {
  return `sessions:{${tagged.slice(0, 32)}}`;
}

function newId(tag: string): string {
  return `${tag}.${randomBytes(32).toString('base64url')}`;
}

function answersIn({ now, results }: Awaited<ReturnType<RunTimed>>): (Answer | undefined)[] {
  const answers: (Answer | undefined)[] = [];
  for (let at = 0; at < results.length; at += 2) {
    const [handle = '', row = ''] = [results[at], results[at + 1]];
    answers.push(handle === '' ? undefined : { now, handle, row });
  }
  return answers;
}

function parse({ now, row }: Answer): SessionRow {
  const [head = '', active, started, aal2, aal3] = ROW_HEAD.exec(row) ?? [];
  const { subject, meta } = JSON.parse(row.slice(head.length)) as Pick<SessionRow, 'subject' | 'meta'>;
  const timeOf = (text: string | undefined): number | null => (text === '-' ? null : Number(text));
  return {
    subject,
    meta,
    started: Number(started),
    active: Number(active),
    aal2: timeOf(aal2),
    aal3: timeOf(aal3),
    now,
  };
}
