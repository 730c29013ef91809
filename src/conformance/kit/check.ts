import { show } from '../../internal/errors/describe.js';
import { refuse } from '../../internal/errors/refuse.js';
import { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { describeError, Mismatch } from './expect.js';
import type { Harness, StatefulHarness } from './harness.js';
import { MANY } from './probes.js';
import { spreadOver } from './two-instances.js';

// Every runtime has these, but their types come only with Node's or the DOM's.
declare function setTimeout(callback: () => void, milliseconds: number): unknown;
declare function clearTimeout(timer: unknown): void;

/**
 * One probe of one rule.
 *
 * @sealed
 */
export interface Check {
  /** The rule's id, such as `SESSION-5`. */
  readonly rule: string;
  /** The rule's id and what is probed: a name for a test. */
  readonly name: string;
  /** Why the harness cannot run it, or `null`. */
  readonly skip: string | null;
  /** What it leaves untried, for want of a part of the harness. It still runs. */
  readonly note?: string;
  /** Rejects with the rule's id, what was expected and what happened. A skipped check rejects too: it proves nothing. */
  readonly run: () => Promise<void>;
}

/** `created` is what the harness made. It differs from `adapter` when the calls are spread over two instances. */
export type Probe<Adapter, Context = unknown, Created = unknown> = ((
  adapter: Adapter,
  context: Context & { readonly clock: ManualClock; readonly created: Created },
) => Promise<void>) & { readonly isLarge?: boolean };

/** Marks a probe that works on more rows than a page holds, or makes hundreds of calls, and so needs more time. */
export function large<Args extends unknown[]>(probe: (...args: Args) => Promise<void>): typeof probe {
  return Object.assign(probe, { isLarge: true });
}

/** Makes a check from its rule, its title, its probe, and a reason to skip it. */
export type Define<Adapter, Context = unknown, Created = unknown> = (
  rule: string,
  title: string,
  probe: Probe<Adapter, Context, Created>,
  skip?: string | null,
) => Check;

/** The harness's `create` failed, so nothing was learnt of the adapter. */
class NotCreated extends Error {}

/** Makes a check on more rows than a page holds. A harness that seeds in one call may take only 1,000, and then gets fewer. */
export function onManyRows(checkOn: (count: number) => Check): Check {
  const check = checkOn(MANY);
  const run = (): Promise<void> =>
    check.run().catch((error: unknown) => {
      if (error instanceof NotCreated) return checkOn(400).run();
      throw error;
    });
  return Object.freeze({ ...check, run });
}

/** Binds a harness. `given` makes the context of each run. */
export function checksOn<Adapter, Context>(
  harness: Harness<Adapter, Context>,
  given: () => Context,
): Define<Adapter, Context, Adapter> {
  const { timeoutMs = 4000 } = readAdapter(harness, 'create', 'harness');
  // A timer fires at once when its delay does not fit 32 bits.
  if (!(timeoutMs >= 1 && timeoutMs < 2 ** 31))
    refuse('timeoutMs', 'milliseconds from 1 to 24 days', show(timeoutMs));

  async function attempt(
    probe: Probe<Adapter, Context, Adapter>,
    context: Context & { readonly clock: ManualClock },
  ): Promise<void> {
    const limit = Math.min(timeoutMs * (probe.isLarge === true ? 10 : 1), 2 ** 31 - 1);
    const created = (async () => harness.create(context))().catch((cause: unknown) => {
      throw new NotCreated('', { cause });
    });
    const faults: unknown[] = [];
    const note = (error: unknown): unknown => faults.push(error);
    await within(
      limit,
      'an answer',
      created.then((adapter) => probe(adapter, { ...context, created: adapter })),
    ).catch(note);
    // An adapter that arrives after its time-out is still disposed of.
    const disposed = created.then(
      (adapter) => harness.dispose?.(adapter),
      () => null,
    );
    await within(limit, 'dispose to end', disposed).catch(note);
    if (faults.length > 0) throw faults[0];
  }

  return (rule, title, probe, skip = null) =>
    Object.freeze({
      rule,
      name: `${rule}: ${title}`,
      skip,
      async run() {
        if (skip !== null) throw new Error(`${rule}: this check must be skipped, because ${skip}`);
        try {
          await attempt(probe, { ...given(), clock: new ManualClock() });
        } catch (error) {
          const [Kind, cause] = error instanceof NotCreated ? [NotCreated, error.cause] : [Error, error];
          const message =
            cause instanceof Mismatch ? cause.message : `expected no error, got ${describeError(cause)}`;
          throw new Kind(`${rule}: ${message}`, { cause });
        }
      },
    });
}

/** As `checksOn`, with the calls spread over two instances if the harness can make a second. */
export function checksOnBoth<Adapter extends object, Context>(
  harness: StatefulHarness<Adapter, Context>,
  given: () => Context,
): Define<Adapter, Context, Adapter> {
  const define = checksOn(harness, given);
  if (harness.secondInstance === undefined) {
    const note =
      'the harness has no secondInstance, so a cache, lock or index inside one process goes unseen';
    return (...args) => Object.freeze({ ...define(...args), note });
  }
  readAdapter(harness, 'secondInstance', 'harness');
  return (rule, title, probe, skip) =>
    define(
      rule,
      title,
      around(probe, async (first, context) => {
        const second: unknown = await harness.secondInstance?.(first, context);
        await spreadOver(first, second, (both) => probe(both, context));
      }),
      skip,
    );
}

/** A probe that runs another, and takes as long. */
export function around<Outer extends object>(inner: { readonly isLarge?: boolean }, outer: Outer): Outer {
  return Object.assign(outer, { isLarge: inner.isLarge });
}

/** The context of a suite that hands over only the clock. */
export function nothing(): unknown {
  return {};
}

async function within(milliseconds: number, what: string, work: Promise<unknown>): Promise<void> {
  let timer: unknown;
  const late = new Promise((_, reject) => {
    timer = setTimeout(
      () => reject(new Mismatch(`expected ${what} within ${milliseconds} ms, but it timed out`)),
      milliseconds,
    );
  });
  try {
    await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
