import type { Clock } from '../../contracts/index.js';
import { show } from '../../internal/errors/describe.js';
import { refuse } from '../../internal/errors/refuse.js';
import { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { describeError, Mismatch } from './expect.js';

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
  /** Rejects with the rule's id, what was expected and what happened. A skipped check rejects too: it proves nothing. */
  readonly run: () => Promise<void>;
}

/** How the checks get at an adapter. `Context` is what a suite hands to `create` besides the clock. */
export interface Harness<Adapter, Context = unknown> {
  /** Makes a fresh, empty adapter that takes its time from `clock`. It is called once for each check. */
  readonly create: (context: Context & { readonly clock: Clock }) => Adapter | Promise<Adapter>;
  /** Cleans up after a check, passed or failed. */
  readonly dispose?: ((adapter: Adapter) => unknown) | undefined;
  /** How long a check may take with its `create`, and then its `dispose`. Default: 4,000. */
  readonly timeoutMs?: number | undefined;
}

/** A harness for an adapter that has a back end. */
export interface BreakableHarness<Adapter, Context = unknown> extends Harness<Adapter, Context> {
  /** Makes every later call to the adapter's back end fail. Without it, the checks of failure are skipped. */
  readonly breakBackend?: ((adapter: Adapter) => unknown) | undefined;
}

export type Probe<Adapter, Context = unknown> = (
  adapter: Adapter,
  context: Context & { readonly clock: ManualClock },
) => Promise<void>;

/** Makes a check from its rule, its title, its probe, and a reason to skip it. */
export type Define<Adapter, Context = unknown> = (
  rule: string,
  title: string,
  probe: Probe<Adapter, Context>,
  skip?: string | null,
) => Check;

/** Binds a harness. `given` makes the context of each run. */
export function checksOn<Adapter, Context>(
  harness: Harness<Adapter, Context>,
  given: () => Context,
): Define<Adapter, Context> {
  const { timeoutMs = 4000 } = readAdapter(harness, 'create', 'harness');
  // A timer fires at once when its delay does not fit 32 bits.
  if (!(timeoutMs >= 1 && timeoutMs < 2 ** 31))
    refuse('timeoutMs', 'milliseconds from 1 to 24 days', show(timeoutMs));

  async function attempt<Given extends Context>(
    probe: Probe<Adapter, Given>,
    context: Given & { clock: ManualClock },
  ): Promise<void> {
    const created = (async () => harness.create(context))();
    const faults: unknown[] = [];
    const note = (error: unknown): unknown => faults.push(error);
    await within(
      timeoutMs,
      'an answer',
      created.then((adapter) => probe(adapter, context)),
    ).catch(note);
    // An adapter that arrives after its time-out is still disposed of.
    const disposed = created.then(
      (adapter) => harness.dispose?.(adapter),
      () => null,
    );
    await within(timeoutMs, 'dispose to end', disposed).catch(note);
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
          const message =
            error instanceof Mismatch ? error.message : `expected no error, got ${describeError(error)}`;
          throw new Error(`${rule}: ${message}`, { cause: error });
        }
      },
    });
}

/** The context of a suite that hands over only the clock. */
export function nothing(): unknown {
  return {};
}

/** The reason to skip a check that needs an optional part of the harness, or `null` when it is there. */
export function lacks<H>(harness: H, part: keyof H & string): string | null {
  return harness[part] === undefined ? `the harness has no ${part}` : null;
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
