import type { Enrolled, FactorStore } from './factor-store.js';
import { script, type RedisOptions } from './redis.js';

const ADD = `return redis.call('LLEN', KEYS[1]) == tonumber(ARGV[2]) and redis.call('RPUSH', KEYS[1], ARGV[1])`;

const ADVANCE = `
  local value, last = tonumber(ARGV[2]), tonumber(redis.call('HGET', KEYS[1], ARGV[1]) or 0)
  redis.call('HSET', KEYS[1], ARGV[1], math.max(value, last))
  return value > last or last == 0`;

/** Whoever has a password can enrol for a subject whose factors were lost, so Redis must persist, and never evict. */
export function redisFactorStore(options: RedisOptions): FactorStore {
  return {
    async list(subject) {
      const rows = await script(options, `return redis.call('LRANGE', KEYS[1], 0, -1)`, [
        `iam:factors:${String(subject)}`,
      ]);
      return (rows as string[]).map((row) => JSON.parse(row) as Enrolled);
    },
    add: async (subject, factor, known) =>
      (await script(options, ADD, [`iam:factors:${String(subject)}`], JSON.stringify(factor), known)) !==
      null,
    advance: async (subject, counter, value) =>
      (await script(options, ADVANCE, [`iam:factor-counters:${String(subject)}`], counter, value)) === 1,
  };
}
