// One run of one probe: create the adapter, probe it within the time limit, and dispose of it.
import { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { describeError } from './describe.js';
import { Mismatch } from './expect.js';
import type { Harness } from './harness.js';
import { Trace } from './trace.js';

/** What every probe gets. */
export interface Tools {
  readonly clock: ManualClock;
  /** Reports that the probe tests less than it could. */
  readonly note: (text: string) => void;
}

/** `created` is what the harness made, and what its other parts must get. `adapter` stands for it, or for two instances. */
export type Probe<Adapter, Context = unknown, Created = unknown> = ((
  adapter: Adapter,
  context: Context & Tools & { readonly created: Created },
) => Promise<void>) & { readonly isLarge?: boolean };

/** Runs a probe on the adapter that the harness made, or on something that stands for it. */
export type Spread<Adapter, Context> = (
  created: Adapter,
  context: Context & { readonly clock: ManualClock },
  probe: (adapter: Adapter) => Promise<void>,
) => Promise<void>;

interface AttemptSetup<Adapter, Context> {
  readonly harness: Harness<Adapter, Context>;
  readonly timeoutMs: number;
  readonly given: () => Context;
  readonly spread: Spread<Adapter, Context>;
}

/** The harness's `create` failed, so nothing was learnt of the adapter. */
export class NotCreated extends Error {}

export async function attempt<Adapter, Context>(
  { harness, timeoutMs, given, spread }: AttemptSetup<Adapter, Context>,
  probe: Probe<Adapter, Context, Adapter>,
  note: Tools['note'],
): Promise<void> {
  const context = { ...given(), clock: new ManualClock() };
  const limit = Math.min(timeoutMs * (probe.isLarge === true ? 10 : 1), 2 ** 31 - 1);
  const created = (async () => harness.create(context))().catch((cause: unknown) => {
    throw new NotCreated(`expected create to succeed, got ${describeError(cause)}`, { cause });
  });
  const trace = new Trace();
  const errors: unknown[] = [];
  await within(
    limit,
    () => `an answer within ${limit} ms, but ${trace.pending() ?? 'the harness'} timed out`,
    created.then((adapter) =>
      spread(adapter, context, (both) =>
        probe(trace.watch(both), { ...context, note, created: adapter }).catch((error: unknown) => {
          throw explained(error, trace);
        }),
      ),
    ),
  ).catch((error: unknown) => errors.push(error));
  // An adapter that arrives after its time-out is still disposed of.
  const disposed = created.then(
    (adapter) => harness.dispose?.(adapter),
    () => null,
  );
  await within(limit, () => `dispose to end within ${limit} ms, but it timed out`, disposed).catch(
    (error: unknown) => errors.push(error instanceof Mismatch ? error : failed('dispose', error)),
  );
  if (errors.length > 0) throw errors[0];
}

/** Adds the evidence to what a probe threw. */
function explained(error: unknown, trace: Trace): Mismatch {
  if (error instanceof Mismatch) return new Mismatch(error.message + trace.lastCall());
  const source = trace.sourceOf(error);
  if (source !== undefined) return failed(source, error);
  return new Mismatch(
    `the harness, or a malformed result, caused ${describeError(error)}${trace.lastCall()}`,
    { cause: error },
  );
}

export function failed(call: string, cause: unknown): Mismatch {
  return new Mismatch(`expected ${call} to succeed, got ${describeError(cause)}`, { cause });
}

async function within(milliseconds: number, expected: () => string, work: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Mismatch(`expected ${expected()}`)), milliseconds);
  });
  try {
    await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
