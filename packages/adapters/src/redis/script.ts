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
  readonly result: string | null;
}

/**
 * Returns the script for a body, which has the time in `now`. Its result is a string or a number, `true` for an empty string, or
 * else `null`. Values come as arguments, and are never pasted into it. Its last two arguments are the store's time and its deadline.
 */
export function script(body: string): Script {
  // A replica may still show what its primary has revoked, so even a script that writes nothing fails on one. The test comes
  // last because, after a first write, Redis lets a script go past `maxmemory`.
  const lua = `
    local time = redis.call('TIME')
    time = time[1] * 1000 + math.floor(time[2] / 1000)
    if time > tonumber(table.remove(ARGV)) then return time .. '!' end
    local now = tonumber(table.remove(ARGV)) or time
    local result = (function() ${body} end)()
    local write = redis.pcall('HDEL', KEYS[1], '')
    if type(write) == 'table' and write.err:find('READONLY') then return write end
    return time .. (result == true and '=' or result and '=' .. result or '-')`;
  return { lua, sha: hash('sha1', lua) };
}

/** Every script answers with one string, which no setting of a client can turn into anything but a `Buffer`. */
export function readReply(reply: unknown): Reply {
  const text = typeof reply === 'string' || Buffer.isBuffer(reply) ? reply.toString() : '';
  const [head, time, mark] = /^(\d{13})([!=-])/.exec(text) ?? [];
  if (head === undefined)
    throw new Error('the client did not return the reply of Redis. Pass one whose commands return promises');
  return { time: Number(time), isLate: mark === '!', result: mark === '=' ? text.slice(head.length) : null };
}
