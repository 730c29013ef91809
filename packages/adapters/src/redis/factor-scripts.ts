// A subject's factors are a list of JSON objects, and their counters a hash.
import { script } from './script.js';

// Version 1.1.0 stored authenticator apps without an id, and the newest replaced the others but left their rows. So only
// the last such row counts, even if it is damaged. Its id, and the name of its counter, is this.
export const OLD_APP = 'totp';

// Any other row whose id cannot be read goes by its hash, so that it can be removed.
const PRELUDE = `
  local key, id, replaced, current, ids = KEYS[1], ARGV[1], {}, {}, {}
  local function id_of(row)
    local is_json, own = pcall(function() return cjson.decode(row).id end)
    if is_json and type(own) == 'string' then return own end
    return row:find('"totp"') and not row:find('"id"') and '${OLD_APP}' or redis.sha1hex(row)
  end
  local rows = redis.call('LRANGE', key, 0, -1)
  local found, seen = nil, {}
  for index = #rows, 1, -1 do
    local own = id_of(rows[index])
    table.insert(seen[own] and replaced or current, 1, rows[index])
    if not seen[own] then table.insert(ids, 1, own) end
    if own == id and not seen[own] then found = rows[index] end
    seen[own] = true
  end
  local function prune() for _, row in ipairs(replaced) do redis.call('LREM', key, 1, row) end end
`;

/** Returns the JSON of two arrays, with the ids and the rows. */
export const LIST = script(`${PRELUDE} return #ids > 0 and cjson.encode({ ids, current })`);

export const ADD = script(`${PRELUDE}
  if found then return 'held' end
  if #current > tonumber(ARGV[3]) then return 'changed' end
  redis.call('RPUSH', key, ARGV[2])
  return 'added'`);

export const REMOVE = script(`${PRELUDE} prune() return found and redis.call('LREM', key, 1, found) > 0`);

export const UPDATE = script(`${PRELUDE}
  prune()
  for index, row in ipairs(current) do
    if row == found then redis.call('LSET', key, index - 1, ARGV[2]) end
  end
  return found ~= nil`);

export const ADVANCE = script(`
  local value, last = tonumber(ARGV[2]), tonumber(redis.call('HGET', KEYS[1], ARGV[1]) or 0)
  redis.call('HSET', KEYS[1], ARGV[1], math.max(value, last))
  return value > last or last == 0`);

// On a cluster, the key that reserves an id for one subject is on another server than that subject's factors. The script
// after it may therefore fail alone, and the subject who has the id may try again.
export const RESERVE = script(
  `redis.call('SET', KEYS[1], ARGV[1], 'NX') return redis.call('GET', KEYS[1]) == ARGV[1]`,
);
export const RELEASE = script(`return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('DEL', KEYS[1])`);

// A host may forbid INFO, and then only its documents can tell.
export const RISK = script(`
  local function info(section) return redis.pcall('INFO', section) end
  local function says(text, pattern) return type(text) == 'string' and text:find(pattern) end
  return says(info('persistence'), 'aof_enabled:0') and 'has no append-only file (set appendonly yes)'
    or says(info('memory'), 'maxmemory_policy:allkeys') and 'may evict any key (set maxmemory-policy noeviction)'`);
