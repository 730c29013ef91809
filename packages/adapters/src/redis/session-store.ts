import { createHash, randomBytes } from 'node:crypto';
import { isAal, SessionInfo, SessionMeta, SessionRef, SubjectRef, type SessionStore } from 'iam-contracts';
import { tell } from '../internal/on-error.js';
import { invalid, readOptions } from '../internal/options.js';
import { RULES, script, type RedisOptions } from './script.js';

/** A session as JSON. Times are epoch milliseconds. */
interface Row {
  readonly id: string;
  readonly subject: string;
  readonly meta: { readonly idle_timeout: number; readonly absolute_timeout: number };
  readonly started: number;
  readonly active: number;
  readonly aal2?: number;
  readonly aal3?: number;
}

// All of a subject's sessions are in two keys of one slot: the rows, and when each dies. A session lives only while it is
// in both, so an eviction can end sessions but never hide one from a revocation. The times decide; a TTL only cleans up.
const PRELUDE = `
  local rows, deaths, handle = KEYS[1], KEYS[2], ARGV[1]
  local function live() return now < tonumber(redis.call('ZSCORE', deaths, handle) or 0) and redis.call('HGET', rows, handle) end
  local function save(row)
    local json, meta = cjson.encode(row), row.meta
    redis.call('HSET', rows, handle, json)
    redis.call('ZADD', deaths, math.min(row.active + meta.idle_timeout * 1000, row.started + meta.absolute_timeout * 1000), handle)
    return json
  end
  local function forget(handles)
    if #handles == 0 then return end
    redis.call('HDEL', rows, unpack(handles))
    redis.call('ZREM', deaths, unpack(handles))
  end
`;

// Each login clears away a few dead sessions, so that none has to clear them all.
const START = `
  if redis.call('EXISTS', rows, deaths) == 1 then redis.call('UNLINK', rows, deaths) end
  forget(redis.call('ZRANGEBYSCORE', deaths, '-inf', now, 'LIMIT', 0, 20))
  local row = cjson.decode(ARGV[2])
  row.started, row.active = now, now
  save(row)
  local ttl = math.max(row.meta.absolute_timeout * 1000 + 60000, redis.call('PTTL', rows))
  for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ttl) end`;

// Sets one of a live session's times. A machine whose clock is behind does not turn it back.
const STAMP = `
  local json, field = live(), ARGV[2]
  if not json then return false end
  local row = cjson.decode(json)
  row[field] = math.max(now, row[field] or 0)
  return save(row)`;

const LIST = `
  local found = {}
  for _, one in ipairs(redis.call('ZRANGEBYSCORE', deaths, '(' .. now, '+inf')) do
    found[#found + 1] = redis.call('HGET', rows, one) or nil
  end
  return found`;

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
// An id starts with its subject's tag, which leads to the keys. The rest is the secret.
const tagOf = (subject: SubjectRef): string => sha256(String(subject)).slice(0, 32);
const ID = /^([\da-f]{32})\.[\w-]{43}$/;
const handleOf = sha256;

/**
 * Returns a `SessionStore` on one Redis server or a cluster. A revoked session is deleted, so write the reason to
 * your own audit log.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const sessions = redisSessionStore({ redis, onError: console.error });
 * ```
 */
export function redisSessionStore(options: RedisOptions): SessionStore {
  const settings = readOptions(options, RULES);
  const run = (lua: string, tag: string, ...args: string[]): Promise<unknown> =>
    script(settings, PRELUDE + lua, [`iam:sessions:{${tag}}`, `iam:session-deaths:{${tag}}`], ...args);

  async function runById(lua: string, id: string, ...args: string[]): Promise<unknown> {
    const [, tag] = ID.exec(id) ?? [];
    return tag === undefined ? null : run(lua, tag, handleOf(id), ...args);
  }

  const list = async (subject: SubjectRef): Promise<Row[]> =>
    ((await run(LIST, tagOf(subject))) as string[]).map(parse);
  const infoOrNull = (json: unknown): SessionInfo | null =>
    json === null ? null : infoOf(parse(json as string));

  return {
    async start(subject, meta) {
      const id = `${tagOf(subject)}.${randomBytes(32).toString('base64url')}`;
      await runById(START, id, JSON.stringify({ id, subject: String(subject), meta }));
      return new SessionRef(id);
    },
    async touch({ id }) {
      await runById(STAMP, id, 'active');
    },
    active: (id) =>
      runById('return live()', id).then(Boolean, (error: unknown) => (tell(settings.onError, error), false)),
    find: async (id) => infoOrNull(await runById('return live()', id)),
    async raise(subject, handle, aal) {
      if (!isAal(aal)) throw invalid(['aal'], 'expected aal1, aal2 or aal3');
      return infoOrNull(await run(aal === 'aal1' ? 'return live()' : STAMP, tagOf(subject), handle, aal));
    },
    async revokeSession(id) {
      await runById('forget({ handle })', id);
    },
    async revokeByHandle(subject, handle) {
      await run('forget({ handle })', tagOf(subject), handle);
    },
    // UNLINK frees the memory in the background, however many rows there are.
    async revokeAllForSubject(subject) {
      await run(`redis.call('UNLINK', rows, deaths)`, tagOf(subject));
    },
    async *listForSubject(subject) {
      for (const { id } of await list(subject)) yield new SessionRef(id);
    },
    async *describeForSubject(subject) {
      yield* (await list(subject)).map(infoOf);
    },
  };
}

function parse(json: string): Row {
  return JSON.parse(json) as Row;
}

function infoOf({ id, subject, meta, started, active, aal2, aal3 }: Row): SessionInfo {
  const dateOf = (time: number | undefined): Date | null => (time === undefined ? null : new Date(time));
  return new SessionInfo({
    handle: handleOf(id),
    subject: SubjectRef.parse(subject),
    meta: SessionMeta.fromJSON(meta),
    startedAt: new Date(started),
    lastActiveAt: new Date(active),
    raisedAt: { aal2: dateOf(aal2), aal3: dateOf(aal3) },
  });
}
