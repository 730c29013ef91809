import { hash } from 'node:crypto';

/** A Lua script, which Redis runs atomically. */
export interface Script {
  readonly lua: string;
  readonly sha: string;
}

/** What Redis answered. `time` is its own, whatever clock the store has. */
export interface Reply {
  readonly time: number;
  /** The script came after its deadline, and did nothing. */
  readonly isLate: boolean;
  readonly results: string[];
}

/**
 * Returns the script for a body, which has the time in `now`, and in `now_text` as a string, since Lua is slow to print a number. Its results are an array of strings, or one string or number, or `true` for an empty
 * string, or else none. Values come as arguments, and are never pasted into it. Its last two arguments are the store's time and its deadline.
 */
export function script(body: string): Script {
  // A replica may still show what its primary has revoked, so even a script that writes nothing fails on one. The test comes
  // last because, after a first write, Redis lets a script go past `maxmemory`. A body that sets `has_written` has already passed it.
  const lua = `
    local time = redis.call('TIME')
    time = time[1] .. ('00000' .. time[2]):sub(-6, -4)
    if tonumber(time) > tonumber(ARGV[#ARGV]) then return { time .. '!' } end
    local now_text = ARGV[#ARGV - 1] == '' and time or ARGV[#ARGV - 1]
    local now, has_written = tonumber(now_text), false
    ARGV[#ARGV], ARGV[#ARGV - 1] = nil, nil
    local result = (function() ${body} end)()
    local write = has_written or redis.pcall('HDEL', KEYS[1], '')
    if type(write) == 'table' and write.err:find('READONLY') then return write end
    if type(result) ~= 'table' then result = { result == true and '' or result and tostring(result) or nil } end
    result[#result + 1] = time .. '='
    return result`;
  return { lua, sha: hash('sha1', lua) };
}

/** Every script answers with strings, which no setting of a client can turn into anything but `Buffer`s. */
export function readReply(reply: unknown): Reply {
  const results = Array.isArray(reply) ? reply.map(String) : [];
  const [, time, mark] = /^(\d{13})([!=])$/.exec(results.pop() ?? '') ?? [];
  if (time === undefined)
    throw new Error('the client did not return the reply of Redis. Pass one whose commands return promises');
  return { time: Number(time), isLate: mark === '!', results };
}
