import { kindOf } from '../../internal/errors/describe.js';
import { own } from '../../internal/values/own.js';
import { isContainer, sameJson } from '../../internal/values/same-json.js';
import { describeCall, describeError, sketch } from './describe.js';
import { collect, expectThat, Mismatch } from './expect.js';

type Member = (...args: unknown[]) => unknown;
type Instance = Readonly<Record<string | symbol, unknown>>;

/** The members of an interface that change nothing, and whether each returns one value or a list. */
export type Reads<Adapter = Instance> = Readonly<Partial<Record<keyof Adapter & string, 'value' | 'list'>>>;

/**
 * Runs a probe on two instances as if they were one. Writes take turns, so that one seldom meets the lock or the
 * index of the one before. A read asks both, so that it meets any stale cache.
 */
export async function spreadOver<Adapter extends object>(
  first: Adapter,
  second: unknown,
  reads: Reads,
  probe: (both: Adapter) => Promise<void>,
): Promise<void> {
  expectThat(isContainer(second), 'secondInstance to give an adapter', kindOf(second));
  let [started, ended] = [0, 0];
  // A probe that expects a rejection would take a thrown mismatch for one.
  const disputed: string[] = [];

  async function agreed<T>(name: string, args: unknown[], calls: Promise<T>[]): Promise<T> {
    const [quietSince, wasQuiet] = [started, started === ended];
    const results = await Promise.allSettled(calls);
    const [one, other] = results.map(gist);
    // Beside a write, either answer may be right.
    if (wasQuiet && started === quietSince && !sameJson(one, other))
      disputed.push(
        `${describeCall(name, args)}, got ${results.map(told).join(' from one, and ')} from the other`,
      );
    return calls[0] as Promise<T>;
  }

  function member(pair: readonly Instance[], name: string): Member {
    const call = (instance: Instance | undefined, args: unknown[]): unknown =>
      Reflect.apply(instance?.[name] as Member, instance, args);
    if (own(reads, name) === 'value')
      return (...args) =>
        agreed(
          name,
          args,
          pair.map(async (instance) => call(instance, args)),
        );
    async function write(...args: unknown[]): Promise<unknown> {
      // Every seventh keeps its side, or in a loop of even length each call would always meet the same one.
      const side = (started + Math.floor(started++ / 7)) % 2;
      try {
        return await call(pair[side], args);
      } finally {
        ended++;
      }
    }
    if (own(reads, name) === undefined) return write;
    return async function* (...args) {
      yield* await agreed(
        name,
        args,
        pair.map(async (instance) => collect(call(instance, args) as AsyncIterable<unknown>)),
      );
    };
  }

  /** An object that holds several adapters, such as `{ sessions, stepUp }`, is spread part by part. */
  function both(pair: readonly Instance[]): object {
    return new Proxy(
      {},
      {
        get(_, name) {
          const part = pair[0]?.[name];
          if (typeof part === 'function') return member(pair, String(name));
          return isContainer(part) ? both(pair.map((instance) => instance[name] as Instance)) : part;
        },
      },
    );
  }

  const [outcome] = await Promise.allSettled([probe(both([first as Instance, second]) as Adapter)]);
  if (disputed.length > 0)
    throw new Mismatch(`expected both instances to give one answer to ${disputed[0] ?? ''}`);
  if (outcome.status === 'rejected') throw outcome.reason;
}

function told(result: PromiseSettledResult<unknown>): string {
  return result.status === 'rejected' ? describeError(result.reason) : sketch(result.value);
}

/** What two answers must share. A list may come in any order, and a published key with more or fewer members. */
function gist(result: PromiseSettledResult<unknown>): unknown {
  if (result.status === 'rejected') return 'a rejection';
  const [json] = JSON.parse(JSON.stringify([result.value])) as unknown[];
  const nameOf = (item: unknown): string => JSON.stringify((isContainer(item) ? item.kid : null) ?? item);
  return [Array.isArray(json) ? json.map(nameOf).sort() : json];
}
