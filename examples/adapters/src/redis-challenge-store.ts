import type { ChallengeStore } from 'iam-contracts/step-up';
import { script, type RedisOptions } from './redis.js';

// The time in the entry decides; its TTL only cleans up.
const PRELUDE = `
  local key = KEYS[1]
  local live = now < tonumber(redis.call('HGET', key, 'expires_at') or 0)
  local function put(value, expires_at)
    redis.call('HSET', key, 'value', value, 'expires_at', expires_at)
    redis.call('PEXPIRE', key, math.ceil(expires_at - now) + 60000)
  end
`;

const INCREMENT = `
  if not live then put(0, ARGV[1]) end
  return redis.call('HINCRBY', key, 'value', 1)`;

/** An evicted count is a lock that opens early, so give Redis the policy `noeviction`. */
export function redisChallengeStore(options: RedisOptions): ChallengeStore {
  const run = (lua: string, key: string, ...args: (string | number)[]): Promise<unknown> =>
    script(options, PRELUDE + lua, [`iam:step-up:${key}`], ...args);
  return {
    async put(key, value, expiresAt) {
      await run('put(ARGV[1], ARGV[2])', key, value, expiresAt);
    },
    get: async (key) => (await run(`return live and redis.call('HGET', key, 'value')`, key)) as string | null,
    increment: async (key, expiresAt) => (await run(INCREMENT, key, expiresAt)) as number,
    delete: async (key) => (await run(`redis.call('DEL', key) return live`, key)) === 1,
  };
}
