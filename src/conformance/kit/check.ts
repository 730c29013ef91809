import { show } from '../../internal/errors/describe.js';
import { refuse } from '../../internal/errors/refuse.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { attempt, failed, NotCreated, type Probe, type Spread } from './attempt.js';
import { describeError } from './describe.js';
import type { BreakableHarness, Harness, StatefulHarness } from './harness.js';
import { MANY } from './probes.js';
import { spreadOver, type Reads } from './two-instances.js';

export type { Probe };

/**
 * One test of one rule.
 *
 * @sealed
 */
export interface Check {
  /** The rule's id, such as `SESSION-5`. */
  readonly rule: string;
  /** The rule's id and what the check tests. Use it as the name of a test. */
  readonly name: string;
  /** The reason why the check cannot run with this harness, or `null` if it can. */
  readonly skip: string | null;
  /** What it leaves untested, one line for each thing. A run can add to it, as when `create` rejects a large policy. */
  readonly note?: string;
  /**
   * Runs the check. If the adapter fails it, it rejects with the rule's id, what was expected and what
   * happened. A skipped check rejects too, because it proves nothing.
   */
  readonly run: () => Promise<void>;
}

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

/** Adds notes to a check. `notes` is read anew each time, since a run can add to it. */
export function noted(check: Check, notes: () => readonly (string | null | undefined)[]): Check {
  const { rule, name, skip, run } = check;
  return Object.freeze({
    rule,
    name,
    skip,
    run,
    get note() {
      return [check.note, ...notes()].filter(Boolean).join('\n') || undefined;
    },
  } as Check);
}

const FEWER = 400;

/** Makes a check on more rows than a page holds. A harness that seeds in one call may take only 1,000, and then gets fewer. */
export function onManyRows(checkOn: (count: number) => Check): Check {
  const check = checkOn(MANY);
  let fallback: string | null = null;
  const run = (): Promise<void> =>
    check.run().catch((error: unknown) => {
      if (!(error instanceof NotCreated)) throw error;
      fallback = `create failed on 1,100 rows with ${describeError(error.cause)}, so ${FEWER} were used and a page of 1,000 goes unseen`;
      return checkOn(FEWER).run();
    });
  return noted({ ...check, run }, () => [fallback]);
}

/** Binds a harness. `given` makes the context of each run. */
export function checksOn<Adapter, Context>(
  harness: Harness<Adapter, Context>,
  given: () => Context,
  spread: Spread<Adapter, Context> = (created, _, probe) => probe(created),
): Define<Adapter, Context, Adapter> {
  const { timeoutMs = 4000 } = readAdapter(harness, 'create', 'harness');
  // A timer fires at once when its delay does not fit 32 bits.
  if (!(timeoutMs >= 1 && timeoutMs < 2 ** 31))
    refuse('timeoutMs', 'milliseconds from 1 to 2147483647', show(timeoutMs));

  return (rule, title, probe, skip = null) => {
    const notes = new Set<string>();
    async function run(): Promise<void> {
      if (skip !== null) throw new Error(`${rule}: this check must be skipped, because ${skip}`);
      try {
        await attempt({ harness, timeoutMs, given, spread }, probe, (text) => notes.add(text));
      } catch (error) {
        const { message, cause = error } = error as Error;
        throw new (error instanceof NotCreated ? NotCreated : Error)(`${rule}: ${message}`, { cause });
      }
    }
    return noted({ rule, name: `${rule}: ${title}`, skip, run }, () => [...notes]);
  };
}

/**
 * As `checksOn`, with the calls spread over two instances if the harness can make a second.
 * `reads` names the members that change nothing, which are asked of both.
 */
export function checksOnBoth<Adapter extends object, Context>(
  harness: StatefulHarness<Adapter, Context>,
  given: () => Context,
  reads: Reads,
): Define<Adapter, Context, Adapter> {
  if (readAdapter(harness, 'create', 'harness').secondInstance === undefined) {
    const define = checksOn(harness, given);
    const note =
      'the harness has no secondInstance, so a cache, lock or index inside one process goes unseen';
    return (...args) => noted(define(...args), () => [note]);
  }
  readAdapter(harness, 'secondInstance', 'harness');
  return checksOn(harness, given, async (first, context, probe) => {
    const second = await (async () => harness.secondInstance?.(first, context))().catch((error: unknown) => {
      throw failed('secondInstance', error);
    });
    await spreadOver(first, second, reads, probe);
  });
}

/** A probe that runs another, and takes as long. */
export function around<Outer extends object>(inner: { readonly isLarge?: boolean }, outer: Outer): Outer {
  return Object.assign(outer, { isLarge: inner.isLarge });
}

/** The context of a suite that hands over only the clock. */
export function nothing(): unknown {
  return {};
}

/**
 * Makes a check that runs calls while the back end fails, or none if the harness cannot break it.
 * It is for the suites in which `breakBackend` is an opt-in, so that a harness without it reports no skip.
 */
export function ifBreakable<Adapter, Context>(
  harness: BreakableHarness<Adapter, Context>,
  make: (breakBackend: (adapter: Adapter) => unknown) => Check,
): Check[] {
  return harness.breakBackend === undefined ? [] : [make((adapter) => harness.breakBackend?.(adapter))];
}
