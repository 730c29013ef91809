import { randomBytes } from 'node:crypto';
import {
  Aal,
  aalFromString,
  aalSatisfies,
  SessionRef,
  type AssuranceProvider,
  type Clock,
  type SessionRegistry,
} from 'iam-contracts';

export interface RedisOptions {
  /** A connected client of the `redis` package, to one server: the scripts do not suit a cluster. */
  readonly redis: { readonly sendCommand: (args: string[]) => Promise<unknown> };
  readonly clock?: Clock;
  readonly timeoutMs?: number;
  /** The highest level that your factors prove. */
  readonly maxAal?: Aal;
}

// Each operation is one script, and so atomic. Values come as arguments, and are never pasted into it.
// The times in the rows decide; a key's TTL only cleans up.
const PRELUDE = `
  local now = tonumber(table.remove(ARGV))
  local function session(id) return 'iam:session:' .. id end
  local function owned(subject) return 'iam:sessions-of:' .. subject end
  local function live(id) return now < tonumber(redis.call('HGET', session(id), 'dies_at') or 0) end
  local function level(id, subject)
    local row = redis.call('HMGET', session(id), 'subject', 'aal')
    return live(id) and row[1] == subject and row[2]
  end
  local function prune(subject)
    for _, id in ipairs(redis.call('SMEMBERS', owned(subject))) do
      if not live(id) then
        redis.call('DEL', session(id))
        redis.call('SREM', owned(subject), id)
      end
    end
  end
`;

/** Runs a script after the prelude, and rejects when Redis fails or is late. */
export function script(
  { redis, clock = Date, timeoutMs = 1000 }: RedisOptions,
  lua: string,
  ...args: (string | number)[]
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('Redis timed out')), timeoutMs);
    void redis
      .sendCommand(['EVAL', PRELUDE + lua, '0', ...[...args, clock.now()].map(String)])
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

const START = `
  local id, subject, aal, idle, absolute = unpack(ARGV)
  prune(subject)
  redis.call('HSET', session(id), 'subject', subject, 'aal', aal, 'idle', idle,
    'ends_at', now + absolute, 'dies_at', now + math.min(idle, absolute))
  redis.call('PEXPIRE', session(id), absolute + 60000)
  redis.call('SADD', owned(subject), id)
  redis.call('PEXPIRE', owned(subject), math.max(absolute + 60000, redis.call('PTTL', owned(subject))))`;

const TOUCH = `
  if not live(ARGV[1]) then return end
  local row = redis.call('HMGET', session(ARGV[1]), 'idle', 'ends_at')
  redis.call('HSET', session(ARGV[1]), 'dies_at', math.min(now + row[1], row[2]))`;

const REVOKE_ALL = `
  for _, id in ipairs(redis.call('SMEMBERS', owned(ARGV[1]))) do redis.call('DEL', session(id)) end
  redis.call('DEL', owned(ARGV[1]))`;

/** A revoked session is deleted. Write the reason to your audit log. */
export function redisSessionRegistry(options: RedisOptions): SessionRegistry {
  return {
    async start(subject, { aal, idleTimeout, absoluteTimeout }) {
      const id = randomBytes(32).toString('base64url');
      await script(options, START, id, String(subject), aal, idleTimeout * 1000, absoluteTimeout * 1000);
      return new SessionRef(id);
    },
    async touch({ id }) {
      await script(options, TOUCH, id);
    },
    active: (id) =>
      script(options, 'return live(ARGV[1]) and 1 or 0', id).then(
        (answer) => answer === 1,
        () => false,
      ),
    async revokeSession(id) {
      await script(options, `redis.call('DEL', session(ARGV[1]))`, id);
    },
    async revokeAllForSubject(subject) {
      await script(options, REVOKE_ALL, String(subject));
    },
    async *listForSubject(subject) {
      const ids = await script(
        options,
        `prune(ARGV[1]) return redis.call('SMEMBERS', owned(ARGV[1]))`,
        String(subject),
      );
      for (const id of ids as string[]) yield new SessionRef(id);
    },
  };
}

export function redisAssuranceProvider(options: RedisOptions): AssuranceProvider {
  return {
    currentAal: (subject, { id }) =>
      script(options, 'return level(ARGV[1], ARGV[2])', id, String(subject)).then(
        (aal) => aalFromString(aal as string | null),
        () => Aal.AAL1,
      ),
    supports: async (target) => aalSatisfies(options.maxAal ?? Aal.AAL2, target),
  };
}
