// All of a subject's sessions are in two keys of one slot: a hash of rows by handle, and a sorted set of when each dies. A
// session lives only while it is in both, so an eviction can end sessions but never hide one from a revocation. The times
// decide, and a TTL only cleans up.
//
// Redis sees only the SHA-256 of an id, which is called a key here. A session's handle is its first key. After a rotation, the
// field `>key` of the hash holds the handle, for the current key and for the one that it replaced.
//
// A row is `active started idle absolute aal2 aal3 key replaced json`, with times in milliseconds, timeouts in seconds, and `-`
// for none. It is not all JSON because decoding and encoding that would take most of a request's time in Redis.
import { script } from './script.js';

const PRELUDE = `
  local rows, deaths = KEYS[1], KEYS[2]
  local ACTIVE, STARTED, IDLE, ABSOLUTE, AAL2, AAL3, KEY, REPLACED = 1, 2, 3, 4, 5, 6, 7, 8
  local FORM = '^(%d+) (%d+) (%d+) (%d+) (%-?%d*) (%-?%d*) (%x+) (%S+) (.*)'

  -- Version 1.1.0 stored one JSON object, with the id in it.
  local function upgrade(handle, text)
    local old = cjson.decode(text)
    return table.concat({ old.active, old.started, old.meta.idle_timeout, old.meta.absolute_timeout, old.aal2 or '-',
      old.aal3 or '-', handle, '-', cjson.encode({ subject = old.subject, meta = old.meta }) }, ' ')
  end
  -- A damaged row reads as a live one with no JSON, so that it is reported and can be revoked. It is never written back.
  local function parse(handle, text, key)
    if not text then return nil end
    if text:byte() == 123 then text = select(2, pcall(upgrade, handle, text)) end
    local row = { tostring(text):match(FORM) }
    return row[1] and row or { now, now, 1, 1, '-', '-', key or handle, '-', '', is_damaged = true }
  end
  local function read(handle, key) return parse(handle, redis.call('HGET', rows, handle), key) end
  local function death(row) return math.min(row[ACTIVE] + row[IDLE] * 1000, row[STARTED] + row[ABSOLUTE] * 1000) end
  local function is_live(handle, row) return row and now < death(row) and redis.call('ZSCORE', deaths, handle) end
  local function answer(handle, row) return now .. ' ' .. handle .. ' ' .. table.concat(row, ' ') end
  local function save(handle, row)
    local text = table.concat(row, ' ')
    if not row.is_damaged then redis.call('HSET', rows, handle, text) end
    return now .. ' ' .. handle .. ' ' .. text
  end
  -- Returns the handle and the row that a key leads to. The key may be the one that was replaced.
  local function follow(key)
    local found = redis.call('HMGET', rows, key, '>' .. key)
    if found[2] then return found[2], read(found[2], key) end
    return key, parse(key, found[1])
  end
  local function forget(handle, row)
    redis.call('ZREM', deaths, handle)
    if row then redis.call('HDEL', rows, handle, '>' .. row[KEY], '>' .. row[REPLACED]) end
  end
`;

const BY_KEY = `${PRELUDE}
  local handle, row = follow(ARGV[1])
  if not row or row[KEY] ~= ARGV[1] then return false end
`;

// Each login clears away a few dead sessions, so that none has to clear them all.
export const START = script(`${PRELUDE}
  if redis.call('EXISTS', rows, deaths) == 1 then redis.call('UNLINK', rows, deaths) end
  for _, dead in ipairs(redis.call('ZRANGEBYSCORE', deaths, '-inf', now, 'LIMIT', 0, 20)) do forget(dead, read(dead)) end
  local handle = ARGV[1]
  local row = { now, now, ARGV[2], ARGV[3], '-', '-', handle, '-', ARGV[4] }
  save(handle, row)
  redis.call('ZADD', deaths, death(row), handle)
  local ttl = math.max(row[ABSOLUTE] * 1000 + 60000, redis.call('PTTL', rows))
  for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ttl) end`);

export const FIND = script(`${BY_KEY}
  return is_live(handle, row) and answer(handle, row)`);

// A machine whose clock is behind does not turn a time back. With XX, ZADD returns nothing for a session that the set lacks.
export const RESUME = script(`${BY_KEY}
  local before = death(row)
  if now >= before then return false end
  row[ACTIVE] = math.max(now, row[ACTIVE])
  return redis.call('ZADD', deaths, 'XX', 'INCR', death(row) - before, handle) and save(handle, row)`);

export const ROTATE = script(`${BY_KEY}
  if not is_live(handle, row) then return false end
  if row.is_damaged then return answer(handle, row) end
  redis.call('HDEL', rows, '>' .. row[REPLACED])
  redis.call('HSET', rows, '>' .. ARGV[2], handle)
  row[KEY], row[REPLACED] = ARGV[2], row[KEY]
  return save(handle, row)`);

export const RAISE = script(`${PRELUDE}
  local handle, field = ARGV[1], ({ aal2 = AAL2, aal3 = AAL3 })[ARGV[2]]
  local row = read(handle)
  if not is_live(handle, row) then return false end
  if not field then return answer(handle, row) end
  row[field] = math.max(now, tonumber(row[field]) or 0)
  return save(handle, row)`);

export const REVOKE = script(`${PRELUDE}
  local handle, row = follow(ARGV[1])
  if row and (row[KEY] == ARGV[1] or row[REPLACED] == ARGV[1]) then forget(handle, row) end`);

export const REVOKE_BY_HANDLE = script(`${PRELUDE} forget(ARGV[1], read(ARGV[1]))`);

// UNLINK frees the memory in the background, however many rows there are.
export const REVOKE_ALL = script(`redis.call('UNLINK', KEYS[1], KEYS[2])`);

/** Returns the JSON of an array: the next cursor, and then one page. Redis serves nobody else while a script runs. */
export const DESCRIBE = script(`${PRELUDE}
  local cursor, page = unpack(redis.call('ZSCAN', deaths, ARGV[1], 'COUNT', 200))
  local found = { cursor }
  for index = 1, #page, 2 do
    local row = now < tonumber(page[index + 1]) and read(page[index])
    if row and now < death(row) then found[#found + 1] = answer(page[index], row) end
  end
  return cjson.encode(found)`);
