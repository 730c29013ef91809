import type { Clock } from '../../contracts/index.js';

/** How the checks get at an adapter. `Context` is what a suite hands to `create` besides the clock. */
export interface Harness<Adapter, Context = unknown> {
  /** Makes a fresh, empty adapter that takes its time from `clock`. It is called once for each check. */
  readonly create: (context: Context & { readonly clock: Clock }) => Adapter | Promise<Adapter>;
  /** Cleans up after a check, passed or failed. */
  readonly dispose?: ((adapter: Adapter) => unknown) | undefined;
  /** How long a check may take with its `create`, and then its `dispose`. Default: 4,000. One with hundreds of rows or calls gets ten times that. */
  readonly timeoutMs?: number | undefined;
}

/** A harness for an adapter that has a back end. */
export interface BreakableHarness<Adapter, Context = unknown> extends Harness<Adapter, Context> {
  /** Makes every later call to the adapter's back end fail. Without it, the checks of failure are skipped. */
  readonly breakBackend?: ((adapter: Adapter) => unknown) | undefined;
}

/** A harness for an adapter that keeps state. */
export interface StatefulHarness<Adapter, Context = unknown> extends Harness<Adapter, Context> {
  /**
   * Makes another adapter over the same back end, as a second process would. The checks then write through each in turn,
   * and read through both. The other parts of the harness, `dispose` among them, get only the first.
   */
  readonly secondInstance?:
    | ((adapter: Adapter, context: Context & { readonly clock: Clock }) => Adapter | Promise<Adapter>)
    | undefined;
}

/** The reason to skip a check that needs an optional part of the harness, or `null` when it is there. */
export function lacks<H>(harness: H, part: keyof H & string): string | null {
  return harness[part] === undefined ? `the harness has no ${part}` : null;
}
