/** `run` must accept an input of the size `limit`, and fail with `limit_exceeded` at the size `far`. */
export type Limit = readonly [name: string, limit: number, far: number, run: (size: number) => unknown];

export const MIB = 1024 * 1024;

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
/** The worst case for code that changes the case of ASCII letters alone. */
export const mixedCase = (length: number): string => 'é'.padEnd(length, 'aB');
