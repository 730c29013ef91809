import type { Clock } from '../../contracts/index.js';

/**
 * Tells the checks how to create and clean up an adapter. `Context` is what a suite passes to `create`
 * besides the clock.
 */
export interface Harness<Adapter, Context = unknown> {
  /** Returns a new, empty adapter that reads the time from `clock`. It is called once for each check. */
  readonly create: (context: Context & { readonly clock: Clock }) => Adapter | Promise<Adapter>;
  /** Cleans up after a check, passed or failed. */
  readonly dispose?: ((adapter: Adapter) => unknown) | undefined;
  /**
   * The milliseconds that a check may take, including `create`. `dispose` then gets the same time again. A
   * check with hundreds of rows or calls gets ten times as long. Default: 4,000.
   */
  readonly timeoutMs?: number | undefined;
}

/** A harness for an adapter that has a back end. */
export interface BreakableHarness<Adapter, Context = unknown> extends Harness<Adapter, Context> {
  /** Makes every later call to the adapter's back end fail. Without it, the checks of outages do not run. */
  readonly breakBackend?: ((adapter: Adapter) => unknown) | undefined;
}

/** A harness for an adapter that keeps state. */
export interface StatefulHarness<Adapter, Context = unknown> extends Harness<Adapter, Context> {
  /**
   * Returns another adapter over the same back end, as a second process would have. The checks then alternate
   * their writes between the two, and read from both. The other parts of the harness, including `dispose`,
   * receive only the first adapter.
   */
  readonly secondInstance?:
    | ((adapter: Adapter, context: Context & { readonly clock: Clock }) => Adapter | Promise<Adapter>)
    | undefined;
}

/** The reason to skip a check that needs an optional part of the harness, or `null` when it is there. */
export function lacks<H>(harness: H, part: keyof H & string): string | null {
  return harness[part] === undefined ? `the harness has no ${part}` : null;
}
