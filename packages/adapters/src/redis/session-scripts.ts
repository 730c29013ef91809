// All of a subject's sessions are in one hash, by handle, so an eviction can end them but never hide one from a revocation. The
// times in a row decide, and a TTL only cleans up. A sorted set in the same slot says when each session could first be dead,
// so that a login can find the rows to clear away. A request does not update it.
//
// Redis sees only the SHA-256 of an id, which is called a key here. A session's handle is its first key. After a rotation, the
// field `>key` of the hash holds the handle, for the current key and for the one that it replaced.
//
// A row is `active started idle absolute aal2 aal3 key replaced json`, with times in milliseconds, timeouts in seconds, and `-`
// for none. It is not all JSON because decoding and encoding that would take most of a request's time in Redis.
// A script answers with the handle and the row of each session.
import { script } from './script.js';

// These are pieces of Lua, and not functions, because every request runs them, and Redis would define a function each time.

/** Reads `text` into its fields, of which `active` is nil for a damaged row. Version 1.1.0 stored one JSON object, with the id in it. */
const READ_FIELDS = `
  if text:byte() == 123 then
    text = tostring(select(2, pcall(function()
      local old = cjson.decode(text)
      return table.concat({ old.active, old.started, old.meta.idle_timeout, old.meta.absolute_timeout, old.aal2 or '-',
        old.aal3 or '-', handle, '-', cjson.encode({ subject = old.subject, meta = old.meta }) }, ' ')
    end)))
  end
  local active, started, idle, absolute, aal2, aal3, current, replaced, json_at =
    text:match('^(%d+) (%d+) (%d+) (%d+) (%-?%d*) (%-?%d*) (%x+) (%S+) ()')`;
const DEATH = 'math.min(active + idle * 1000, started + absolute * 1000)';

/** Finds the `handle` and the `text` that `key` leads to. The key may be the one that was replaced. */
const FOLLOW = `
  local found = redis.call('HMGET', rows, key, '>' .. key)
  local handle, text = key, found[1]
  if found[2] then handle, text = found[2], redis.call('HGET', rows, found[2]) end`;

const PRELUDE = `
  local rows, deaths = KEYS[1], KEYS[2]
  local AAL2, AAL3, KEY, REPLACED = 5, 6, 7, 8

  -- A damaged row reads as a live one with no JSON, so that it is reported and can be revoked. It is never written back.
  local function parse(handle, text, key)
    if not text then return nil end
    ${READ_FIELDS}
    if not active then return { [KEY] = key or handle, [REPLACED] = '-', death = now + 1, is_damaged = true } end
    return { active, started, idle, absolute, aal2, aal3, current, replaced, text:sub(json_at), death = ${DEATH} }
  end
  local function read(handle) return parse(handle, redis.call('HGET', rows, handle)) end
  local function follow(key)
    ${FOLLOW}
    return handle, parse(handle, text, key)
  end
  local function is_live(row) return row and now < row.death end
  local function answer(handle, row) return { handle, row.is_damaged and '' or table.concat(row, ' ') } end
  local function save(handle, row)
    if not row.is_damaged then redis.call('HSET', rows, handle, table.concat(row, ' ')) end
    return answer(handle, row)
  end
  local function forget(handle, row)
    redis.call('ZREM', deaths, handle)
    if row then redis.call('HDEL', rows, handle, '>' .. row[KEY], '>' .. row[REPLACED]) end
  end
`;

const BY_KEY = `${PRELUDE}
  local handle, row = follow(ARGV[1])
  if not is_live(row) or row[KEY] ~= ARGV[1] then return false end
`;

// Each login looks at a few sessions that may be dead, so that none has to clear them all.
export const START = script(`${PRELUDE}
  if redis.call('EXISTS', rows, deaths) == 1 then redis.call('UNLINK', rows, deaths) end
  for _, due in ipairs(redis.call('ZRANGEBYSCORE', deaths, '-inf', now, 'LIMIT', 0, 20)) do
    local row = read(due)
    if is_live(row) and not row.is_damaged then redis.call('ZADD', deaths, row.death, due) else forget(due, row) end
  end
  local handle = ARGV[1]
  local row = parse(handle, table.concat({ now_text, now_text, ARGV[2], ARGV[3], '-', '-', handle, '-', ARGV[4] }, ' '))
  save(handle, row)
  redis.call('ZADD', deaths, row.death, handle)
  local ttl = math.max(ARGV[3] * 1000 + 60000, redis.call('PTTL', rows))
  for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ttl) end`);

export const FIND = script(`${BY_KEY}
  return answer(handle, row)`);

/**
 * Resumes one session for each hash in `KEYS`, and answers with two empty strings where there is none. A machine whose clock
 * is behind does not turn a time back.
 */
export const RESUME = script(`
  local answers = {}
  for index = 1, #KEYS do
    local rows, key, found_handle, found_text = KEYS[index], ARGV[index], '', ''
    ${FOLLOW}
    if text then
      ${READ_FIELDS}
      if not active then
        found_handle = handle
      elseif current == key and now < ${DEATH} then
        found_handle, found_text = handle, now > tonumber(active) and now_text .. text:sub(#active + 1) or text
        has_written = redis.call('HSET', rows, handle, found_text)
      end
    end
    answers[2 * index - 1], answers[2 * index] = found_handle, found_text
  end
  return answers`);

export const ROTATE = script(`${BY_KEY}
  if row.is_damaged then return answer(handle, row) end
  redis.call('HDEL', rows, '>' .. row[REPLACED])
  redis.call('HSET', rows, '>' .. ARGV[2], handle)
  row[KEY], row[REPLACED] = ARGV[2], row[KEY]
  return save(handle, row)`);

export const RAISE = script(`${PRELUDE}
  local handle, field = ARGV[1], ({ aal2 = AAL2, aal3 = AAL3 })[ARGV[2]]
  local row = read(handle)
  if not is_live(row) then return false end
  if not field then return answer(handle, row) end
  row[field] = math.max(now, tonumber(row[field]) or 0)
  return save(handle, row)`);

export const REVOKE = script(`${PRELUDE}
  local handle, row = follow(ARGV[1])
  if row and (row[KEY] == ARGV[1] or row[REPLACED] == ARGV[1]) then forget(handle, row) end`);

export const REVOKE_BY_HANDLE = script(`${PRELUDE} forget(ARGV[1], read(ARGV[1]))`);

// UNLINK frees the memory in the background, however many rows there are.
export const REVOKE_ALL = script(`redis.call('UNLINK', KEYS[1], KEYS[2])`);

/** Answers with one page, and then the next cursor. Redis serves nobody else while a script runs. */
export const DESCRIBE = script(`${PRELUDE}
  local cursor, page = unpack(redis.call('HSCAN', rows, ARGV[1], 'MATCH', '[^>]*', 'COUNT', 200))
  local answers = {}
  for index = 1, #page, 2 do
    local row = parse(page[index], page[index + 1])
    for _, part in ipairs(is_live(row) and answer(page[index], row) or {}) do answers[#answers + 1] = part end
  end
  answers[#answers + 1] = cursor
  return answers`);
