import { ContractError, type ReadonlyJsonObject, type SubjectRef } from 'iam-contracts';
import { nullish } from 'valibot';
import { factorOf } from '../internal/factors/factor-rows.js';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { aBoolean, nameOf, readOptions } from '../internal/options.js';
import { ADD, ADVANCE, LIST, OLD_APP, RELEASE, REMOVE, RESERVE, RISK, UPDATE } from './factor-scripts.js';
import type { Script } from './script.js';
import { RULES, runnerOf, type RedisOptions } from './server.js';

/** A factor as JSON, with its data beside these keys. */
type Row = ReadonlyJsonObject & {
  readonly method: string;
  readonly id?: string;
  readonly createdAt?: string;
};

/** The options of {@link redisFactorStore}. */
export interface RedisFactorOptions extends RedisOptions {
  /** Says that your host never loses or evicts a key, whatever the server reports. Default: `false`. */
  readonly durable?: boolean | null | undefined;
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
  const settings = readOptions(options, { ...RULES, durable: nullish(aBoolean) });
  const run = runnerOf(settings);
  const onRows = (
    script: Script,
    subject: SubjectRef,
    ...args: (string | number)[]
  ): Promise<string | null> => run(script, [`factors:${nameOf(subject)}`], ...args);
  const onOwner = (script: Script, subject: SubjectRef, id: string): Promise<string | null> =>
    run(script, [`factor-owner:${id}`], nameOf(subject));

  return {
    async list(subject) {
      const [ids, rows] = JSON.parse((await onRows(LIST, subject)) ?? '[[], []]') as [string[], string[]];
      return ids.map((id, index) => factorOf(id, () => fromRow(rows[index] ?? ''), settings.onError));
    },
    // The counter stays, so that an answer which is being checked cannot be used twice.
    async remove(subject, id) {
      const isRemoved = (await onRows(REMOVE, subject, id)) !== null;
      await onOwner(RELEASE, subject, id);
      return isRemoved;
    },
    async add(subject, factor, known) {
      const risk = settings.durable === true ? null : await onRows(RISK, subject);
      if (risk !== null)
        throw new ContractError(
          'unsupported',
          `Redis ${risk}, so it could lose a factor. If your host keeps every key in another way, pass durable: true`,
        );
      if ((await onOwner(RESERVE, subject, factor.id)) === null) return false;
      const outcome = await onRows(ADD, subject, factor.id, toRow(factor), known);
      if (outcome === 'changed') await onOwner(RELEASE, subject, factor.id);
      return outcome === 'added';
    },
    async update(subject, factor) {
      const isUpdated = (await onRows(UPDATE, subject, factor.id, toRow(factor))) !== null;
      // Version 1.1.0 reserved no ids.
      if (isUpdated && factor.id !== OLD_APP) await onOwner(RESERVE, subject, factor.id);
    },
    async advance(subject, { method, id }, value) {
      const name = id === OLD_APP ? OLD_APP : `${method} ${id}`;
      return (await run(ADVANCE, [`factor-counters:${nameOf(subject)}`], name, value)) !== null;
    },
  };
}

function toRow({ id, method, createdAt, data }: EnrolledFactor): string {
  return JSON.stringify({ ...data, method, id, createdAt: createdAt ?? undefined });
}

function fromRow(json: string): Omit<EnrolledFactor, 'id'> {
  const { method, id, createdAt, ...data } = JSON.parse(json) as Row;
  return { method, createdAt: createdAt === undefined ? null : new Date(createdAt), data };
}
