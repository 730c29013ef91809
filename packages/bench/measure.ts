import { GCProfiler } from 'node:v8';

/** One call of the work. The index lets it vary its input. */
export type Work = (index: number) => unknown;

const ROUNDS = 31;
const ROUND_NANOSECONDS = 20e6;
// Keeps results alive, so that no work is optimized away.
const sink: unknown[] = [];

/** The median nanoseconds that a call of each takes. They take turns, so that all meet the same noise. */
export async function race<Name extends string>(
  entrants: Record<Name, Work>,
  { rounds = ROUNDS, leastCalls = 1 } = {},
): Promise<Record<Name, number>> {
  const runs = [];
  for (const [name, work] of Object.entries<Work>(entrants)) {
    let calls = leastCalls;
    while ((await time(work, calls)) * calls < ROUND_NANOSECONDS) calls *= 2;
    runs.push({ name, work, calls, samples: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { work, calls, samples } of runs) samples.push(await time(work, calls));
  }
  return Object.fromEntries(runs.map(({ name, samples }) => [name, median(samples)])) as Record<Name, number>;
}

async function time(work: Work, calls: number): Promise<number> {
  const isAsync = Object.prototype.toString.call(work) === '[object AsyncFunction]';
  const start = process.hrtime.bigint();
  if (isAsync) for (let index = 0; index < calls; index++) sink[0] = await work(index);
  else repeat(work, calls);
  return Number(process.hrtime.bigint() - start) / calls;
}

function repeat(work: Work, calls: number): void {
  for (let index = 0; index < calls; index++) sink[0] = work(index);
}

/** The bytes that one call allocates on the heap, whether it keeps them or not. */
export async function allocated(work: Work): Promise<number> {
  const samples = [];
  for (let round = 0; round < 3; round++) {
    gc?.();
    const profiler = new GCProfiler();
    profiler.start();
    const before = process.memoryUsage().heapUsed;
    sink[0] = await work(0);
    const grown = process.memoryUsage().heapUsed - before;
    const freed = profiler
      .stop()
      .statistics.map(
        ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      );
    samples.push(freed.reduce((sum, bytes) => sum + bytes, grown));
  }
  return median(samples);
}

function median(samples: readonly number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1] ?? NaN;
}

export function duration(nanoseconds: number): string {
  const [unit, size] = nanoseconds < 1e3 ? ['ns', 1] : nanoseconds < 1e6 ? ['µs', 1e3] : ['ms', 1e6];
  return `${Number((nanoseconds / size).toPrecision(3))} ${unit}`;
}

export function ratio(factor: number): string {
  return `${factor.toFixed(2)}×`;
}

export function printTable(head: readonly string[], rows: readonly (readonly string[])[]): void {
  console.log(
    `\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
}
