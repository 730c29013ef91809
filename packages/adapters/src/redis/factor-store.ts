import { ContractError, type ReadonlyJsonObject, type SubjectRef } from 'iam-contracts';
import { nullish } from 'valibot';
import { factorOf } from '../internal/factors/factor-rows.js';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { has, isSame, storeOn, type Factors } from '../internal/factors/store-on.js';
import { tell } from '../internal/on-error.js';
import { aBoolean, nameOf, readOptions } from '../internal/options.js';
import { ADVANCE, LIST, OLD_APP, RELEASE, REPLACE, RESERVE, RISK } from './factor-scripts.js';
import type { Script } from './script.js';
import { RULES, runnerOf, type RedisOptions } from './server.js';

/** A factor as JSON, with its data beside these keys. */
type Row = ReadonlyJsonObject & {
  readonly method: string;
  readonly id?: string;
  readonly createdAt?: string;
};

// A try fails only because another write has succeeded.
const MAX_TRIES = 100;

/** The options of {@link redisFactorStore}. */
export interface RedisFactorOptions extends RedisOptions {
  /** Says that your host never loses or evicts a key, whatever the server reports. Default: `false`. */
  readonly durable?: boolean | null | undefined;
}

/**
 * Returns a {@link FactorStore} on one Redis server or a cluster. Anyone with a subject's password can enrol a factor once
 * the subject has none. So adding one rejects with the code `unsupported` while the server says that it could lose one.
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

  async function read(subject: SubjectRef): Promise<{ version: string; factors: Factors }> {
    const [version, ids, rows] = JSON.parse((await onRows(LIST, subject)) ?? '["", [], []]') as [
      string,
      string[],
      string[],
    ];
    return {
      version,
      factors: ids.map((id, index) => factorOf(id, () => fromRow(rows[index] ?? ''), settings.onError)),
    };
  }

  async function assertDurable(subject: SubjectRef): Promise<void> {
    const risk = settings.durable === true ? null : await onRows(RISK, subject);
    if (risk !== null)
      throw new ContractError(
        'unsupported',
        `Redis ${risk}, so it could lose a factor. If your host keeps every key in another way, pass durable: true`,
      );
  }

  /** Reserves the ids of the rows to be written, and returns whether the new ones were free. Version 1.1.0 reserved none. */
  async function reserve(
    subject: SubjectRef,
    held: Factors,
    written: Factors,
    reserved: Set<string>,
  ): Promise<boolean> {
    if (written.some(({ id }) => !has(held, id))) await assertDurable(subject);
    for (const { id } of written.filter(({ id }) => id !== OLD_APP))
      if ((await onOwner(RESERVE, subject, id)) !== null) reserved.add(id);
      else if (!has(held, id)) return false;
    return true;
  }

  /** An id that stays reserved by mistake keeps only other subjects from using it. */
  async function release(subject: SubjectRef, ids: Iterable<string>, held: Factors): Promise<void> {
    for (const id of ids)
      if (!has(held, id))
        await onOwner(RELEASE, subject, id).catch((error: unknown) => tell(settings.onError, error));
  }

  return storeOn({
    list: async (subject) => (await read(subject)).factors,
    async change(subject, decide) {
      const reserved = new Set<string>();
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const { version, factors } = await read(subject);
        const next = decide(factors);
        // A row that stays is named by its position, so a damaged one keeps its bytes.
        const positionOf = (factor: EnrolledFactor): number =>
          factors.findIndex((one) => isSame(one, factor)) + 1;
        if (
          next === null ||
          !(await reserve(
            subject,
            factors,
            next.filter((one) => positionOf(one) === 0),
            reserved,
          ))
        ) {
          await release(subject, reserved, factors);
          return false;
        }
        if (
          (await onRows(REPLACE, subject, version, ...next.map((one) => positionOf(one) || toRow(one)))) ===
          null
        )
          continue;
        await release(
          subject,
          factors.map(({ id }) => id),
          next,
        );
        return true;
      }
      throw new Error('the subject’s factors keep changing');
    },
    async advance(subject, { method, id }, value) {
      const name = id === OLD_APP ? OLD_APP : `${method} ${id}`;
      return (await run(ADVANCE, [`factor-counters:${nameOf(subject)}`], name, value)) !== null;
    },
  });
}

function toRow({ id, method, createdAt, data }: EnrolledFactor): string {
  return JSON.stringify({ ...data, method, id, createdAt: createdAt ?? undefined });
}

function fromRow(json: string): Omit<EnrolledFactor, 'id'> {
  const { method, id, createdAt, ...data } = JSON.parse(json) as Row;
  return { method, createdAt: createdAt === undefined ? null : new Date(createdAt), data };
}
