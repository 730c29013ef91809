import type { Clock } from '../contracts/index.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readRecord } from '../internal/values/read-container.js';
import { readItems } from '../internal/values/read-items.js';

/** Refuses an unknown key: a mistyped seed would make a test pass for the wrong reason. */
export function readSeed<T extends object>(seed: T, keys: readonly (keyof T & string)[]): T {
  const { clock } = readOptions(seed, keys);
  readAdapter((clock ?? Date) as Clock, 'now', 'clock');
  return seed;
}

/** Calls `add` with each row of a seed. */
export function addEach<Row extends object>(
  rows: readonly Row[] | undefined,
  key: string,
  add: (row: Row) => void,
): void {
  for (const row of readItems(rows, key, readRecord)) add(row as Row);
}
