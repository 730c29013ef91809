// Watches the calls that a check makes, so that a failure can name the call, its input and its result.
import { isContainer } from '../../internal/values/same-json.js';
import { describeCall, describeError, sketch } from './describe.js';

type Member = (...args: unknown[]) => unknown;

interface Call {
  readonly name: string;
  readonly args: readonly unknown[];
  /** Another call of the same member was under way, so a failure need not be about this one. */
  isCrowded: boolean;
  outcome?: { readonly value: unknown } | { readonly error: unknown };
}

const ORIGINAL = Symbol('original');

/** The adapter that the harness made. The harness may know it by identity, so it never gets the traced one. */
export function original<Adapter extends object>(adapter: Adapter): Adapter {
  return (Reflect.get(adapter, ORIGINAL) as Adapter | undefined) ?? adapter;
}

export class Trace {
  readonly #open = new Map<string, Set<Call>>();
  readonly #failed = new Map<unknown, Call>();
  #last: Call | null = null;

  /** Returns the adapter with each member watched. Its promises are passed on as they are, so no race changes. */
  watch<Adapter>(adapter: Adapter): Adapter {
    if (!isContainer(adapter)) return adapter;
    return new Proxy({} as Adapter & object, {
      get: (_, name) => {
        if (name === ORIGINAL) return adapter;
        const part: unknown = Reflect.get(adapter, name);
        if (typeof part !== 'function') return this.watch(part);
        return (...args: unknown[]) => this.#call(String(name), (part as Member).bind(adapter), args);
      },
    });
  }

  /** The call that first threw this error, such as `find("abc")`. */
  sourceOf(error: unknown): string | undefined {
    const call = this.#failed.get(error);
    return call && describeCall(call.name, call.args);
  }

  /** A call that has not ended. */
  pending(): string | undefined {
    const [call] = [...this.#open.values()].flatMap((calls) => [...calls]).reverse();
    return call && describeCall(call.name, call.args);
  }

  /** A sentence on the call that ended last, or nothing where it was one of a crowd. */
  lastCall(): string {
    const { name = '', args = [], isCrowded, outcome } = this.#last ?? {};
    if (outcome === undefined || isCrowded === true) return '';
    const result =
      'error' in outcome
        ? `failed with ${describeError(outcome.error)}`
        : `returned ${sketch(outcome.value)}`;
    return `. The last call was ${describeCall(name, args)}, which ${result}`;
  }

  #call(name: string, member: Member, args: unknown[]): unknown {
    // The statements of a transaction are handed to its callback.
    const given = args.map((arg) =>
      typeof arg === 'function' ? (inner: unknown) => (arg as Member)(this.watch(inner)) : arg,
    );
    const end = this.#begin(name, args);
    try {
      const result = member(...given);
      if (isContainer(result) && Symbol.asyncIterator in result)
        return listed(result as AsyncIterable<unknown>, end);
      Promise.resolve(result).then(
        (value) => end({ value }),
        (error: unknown) => end({ error }),
      );
      return result;
    } catch (error) {
      end({ error });
      throw error;
    }
  }

  #begin(name: string, args: unknown[]): (outcome: Outcome) => void {
    const open = this.#open.get(name) ?? new Set<Call>();
    const call: Call = { name, args, isCrowded: open.size > 0 };
    const [first] = open;
    if (first !== undefined) first.isCrowded = true;
    this.#open.set(name, open.add(call));
    return (outcome) => {
      open.delete(call);
      call.outcome = outcome;
      const isPassedOn = 'error' in outcome && this.#failed.has(outcome.error);
      if ('error' in outcome && !isPassedOn) this.#failed.set(outcome.error, call);
      // A transaction ends after its statements, which say more.
      if (!args.some((arg) => typeof arg === 'function')) this.#last = call;
    };
  }
}

type Outcome = NonNullable<Call['outcome']>;

async function* listed(
  list: AsyncIterable<unknown>,
  end: (outcome: Outcome) => void,
): AsyncIterable<unknown> {
  const items: unknown[] = [];
  let outcome: Outcome = { value: items };
  try {
    for await (const item of list) {
      items.push(item);
      yield item;
    }
  } catch (error) {
    outcome = { error };
    throw error;
  } finally {
    end(outcome);
  }
}
