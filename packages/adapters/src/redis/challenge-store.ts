import type { ChallengeStore } from 'iam-contracts/step-up';
import { readOptions } from '../internal/options.js';
import { script } from './script.js';
import { RULES, runnerOf, type RedisOptions } from './server.js';

// The time in the entry decides; its TTL only cleans up.
const PRELUDE = `
  local key = KEYS[1]
  local live = now < tonumber(redis.call('HGET', key, 'expires_at') or 0)
  local function put(value, expires_at)
    redis.call('HSET', key, 'value', value, 'expires_at', expires_at)
    redis.call('PEXPIRE', key, math.ceil(expires_at - now) + 60000)
  end
`;

const PUT = script(`${PRELUDE} put(ARGV[1], ARGV[2])`);
const GET = script(`${PRELUDE} return live and redis.call('HGET', key, 'value')`);
const DELETE = script(`${PRELUDE} redis.call('DEL', key) return live`);
const INCREMENT = script(`${PRELUDE}
  if not live then put(0, ARGV[1]) end
  return redis.call('HINCRBY', key, 'value', 1)`);

/**
 * Returns a `ChallengeStore` on one Redis server or a cluster. Set `maxmemory-policy noeviction`, because evicting
 * a count of wrong answers gives an attacker more guesses.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const challenges = redisChallengeStore({ redis, prefix: 'shop:' });
 * ```
 */
export function redisChallengeStore(options: RedisOptions): ChallengeStore {
  const run = runnerOf(readOptions(options, RULES));
  const keysOf = (key: string): string[] => [`step-up:${key}`];
  return {
    async put(key, value, expiresAt) {
      await run(PUT, keysOf(key), value, expiresAt);
    },
    get: (key) => run(GET, keysOf(key)),
    increment: async (key, expiresAt) => Number(await run(INCREMENT, keysOf(key), expiresAt)),
    delete: async (key) => (await run(DELETE, keysOf(key))) !== null,
  };
}
