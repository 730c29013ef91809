import { ContractError, type ReadonlyJsonObject, type SubjectRef } from 'iam-contracts';
import { optional } from 'valibot';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { aBoolean, nameOf, readOptions } from '../internal/options.js';
import { RULES, script, type RedisOptions, type Script } from './script.js';

/** A factor as JSON, with its data beside these keys. */
type Row = ReadonlyJsonObject & {
  readonly method: string;
  readonly id?: string;
  readonly createdAt?: string;
};

// Version 1.1.0 stored authenticator apps without an id, and the newest replaced the others but left their rows. So only
// the last such row counts. Its id, and the name of its counter, is this.
const OLD_APP = 'totp';

const PRELUDE = `
  local key, id, replaced, current = KEYS[1], ARGV[1], {}, {}
  local rows = redis.call('LRANGE', key, 0, -1)
  local found, seen = nil, {}
  for index = #rows, 1, -1 do
    local own = cjson.decode(rows[index]).id or '${OLD_APP}'
    table.insert(seen[own] and replaced or current, 1, rows[index])
    if own == id and not seen[own] then found = rows[index] end
    seen[own] = true
  end
  local function prune() for _, row in ipairs(replaced) do redis.call('LREM', key, 1, row) end end
`;

const LIST = script(`${PRELUDE} return current`);
const ADD = script(
  `${PRELUDE} return not found and #current <= tonumber(ARGV[3]) and redis.call('RPUSH', key, ARGV[2]) > 0`,
);
const REMOVE = script(`${PRELUDE} prune() return found ~= nil and redis.call('LREM', key, 1, found) > 0`);
const UPDATE = script(`${PRELUDE}
  prune()
  for index, row in ipairs(current) do
    if row == found then redis.call('LSET', key, index - 1, ARGV[2]) end
  end
  return found ~= nil`);

const ADVANCE = script(`
  local value, last = tonumber(ARGV[2]), tonumber(redis.call('HGET', KEYS[1], ARGV[1]) or 0)
  redis.call('HSET', KEYS[1], ARGV[1], math.max(value, last))
  return value > last or last == 0`);

// On a cluster, the key that reserves an id for one subject is on another server than that subject's factors.
const RESERVE = script(`return redis.call('SET', KEYS[1], ARGV[1], 'NX') ~= false`);
const RELEASE = script(`return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('DEL', KEYS[1])`);

// A host may forbid INFO, and then only its documents can tell.
const RISK = script(`
  local function info(section) return redis.pcall('INFO', section) end
  local function says(text, pattern) return type(text) == 'string' and text:find(pattern) end
  return says(info('persistence'), 'aof_enabled:0') and 'has no append-only file (set appendonly yes)'
    or says(info('memory'), 'maxmemory_policy:allkeys') and 'may evict any key (set maxmemory-policy noeviction)'`);

/** The options of {@link redisFactorStore}. */
export interface RedisFactorOptions extends RedisOptions {
  /** Says that your host never loses or evicts a key, whatever the server reports. Default: `false`. */
  readonly durable?: boolean | undefined;
}

/**
 * Returns a {@link FactorStore} on one Redis server or a cluster. Anyone with a subject's password can enrol a factor once
 * the subject has none. So `add` rejects with the code `unsupported` while the server says that it could lose one.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const factors = redisFactorStore({ redis, prefix: 'shop:' });
 * ```
 */
export function redisFactorStore(options: RedisFactorOptions): FactorStore {
  const settings = readOptions(options, { ...RULES, durable: optional(aBoolean) });
  const onRows = (run: Script, subject: SubjectRef, ...args: (string | number)[]): Promise<unknown> =>
    run(settings, [`factors:${nameOf(subject)}`], ...args);
  const onOwner = (run: Script, subject: SubjectRef, id: string): Promise<unknown> =>
    run(settings, [`factor-owner:${id}`], nameOf(subject));

  return {
    list: async (subject) => ((await onRows(LIST, subject)) as string[]).map(fromRow),
    // The counter stays, so that an answer which is being checked cannot be used twice.
    async remove(subject, id) {
      const isRemoved = (await onRows(REMOVE, subject, id)) === 1;
      if (isRemoved) await onOwner(RELEASE, subject, id);
      return isRemoved;
    },
    async add(subject, factor, known) {
      const risk = settings.durable === true ? null : ((await onRows(RISK, subject)) as string | null);
      if (risk !== null)
        throw new ContractError(
          'unsupported',
          `Redis ${risk}, so it could lose a factor. If your host keeps every key in another way, pass durable: true`,
        );
      if ((await onOwner(RESERVE, subject, factor.id)) !== 1) return false;
      const isAdded = (await onRows(ADD, subject, factor.id, toRow(factor), known)) === 1;
      if (!isAdded) await onOwner(RELEASE, subject, factor.id);
      return isAdded;
    },
    async update(subject, factor) {
      const isUpdated = (await onRows(UPDATE, subject, factor.id, toRow(factor))) === 1;
      // Version 1.1.0 reserved no ids.
      if (isUpdated && factor.id !== OLD_APP) await onOwner(RESERVE, subject, factor.id);
    },
    async advance(subject, { method, id }, value) {
      const name = id === OLD_APP ? OLD_APP : `${method} ${id}`;
      return (await ADVANCE(settings, [`factor-counters:${nameOf(subject)}`], name, value)) === 1;
    },
  };
}

function toRow({ id, method, createdAt, data }: EnrolledFactor): string {
  return JSON.stringify({ ...data, method, id, createdAt: createdAt ?? undefined });
}

function fromRow(json: string): EnrolledFactor {
  const { method, id = OLD_APP, createdAt, ...data } = JSON.parse(json) as Row;
  return { id, method, createdAt: createdAt === undefined ? null : new Date(createdAt), data };
}
