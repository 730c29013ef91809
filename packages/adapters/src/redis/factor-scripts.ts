// A subject's factors are a list of JSON objects, and their counters a hash.
import { script } from './script.js';

// Version 1.1.0 stored authenticator apps without an id, and the newest replaced the others but left their rows. So only
// the last such row counts, even if it is damaged. Its id, and the name of its counter, is this.
export const OLD_APP = 'totp';

// Any other row whose id cannot be read goes by its hash, so that it can be removed.
const PRELUDE = `
  local function id_of(row)
    local is_json, own = pcall(function() return cjson.decode(row).id end)
    if is_json and type(own) == 'string' then return own end
    return row:find('"totp"') and not row:find('"id"') and '${OLD_APP}' or redis.sha1hex(row)
  end
  local all, ids, rows, seen = redis.call('LRANGE', KEYS[1], 0, -1), {}, {}, {}
  for index = #all, 1, -1 do
    local id = id_of(all[index])
    if not seen[id] then
      table.insert(ids, 1, id)
      table.insert(rows, 1, all[index])
    end
    seen[id] = true
  end
  local version = #all > 0 and redis.sha1hex(table.concat(all, ' ')) or ''
`;

/** Returns the JSON of the list's version, its ids and its rows, or nothing if it is empty. */
export const LIST = script(`${PRELUDE} return #ids > 0 and cjson.encode({ version, ids, rows })`);

/** Replaces the list if it still has a version. Each further argument is a new row, or the position of one that stays. */
export const REPLACE = script(`${PRELUDE}
  if version ~= ARGV[1] then return false end
  redis.call('DEL', KEYS[1])
  for index = 2, #ARGV do redis.call('RPUSH', KEYS[1], rows[tonumber(ARGV[index]) or 0] or ARGV[index]) end
  return true`);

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
