// Wrong payloads, made from a right one. The checks cannot know which of its fields is the proof.
import type { FactorPayload } from '../../contracts/index.js';

export const ALTERATIONS: readonly ((text: string) => string)[] = [
  (text) => (text.startsWith('2') ? '3' : '2') + text.slice(1),
  (text) => text.slice(0, text.length >> 1),
];

/** Changes every text and number in a payload. */
export function withEachText(payload: FactorPayload, alter: (text: string) => string): FactorPayload {
  return JSON.parse(JSON.stringify(payload), (_, value: unknown) => {
    if (typeof value === 'number') return value + 1;
    return typeof value === 'string' ? alter(value) : value;
  }) as FactorPayload;
}

/** A payload with the keys of `proof`, and `fill` under each. */
export function filled(proof: FactorPayload, fill: unknown): FactorPayload {
  return Object.fromEntries(Object.keys(proof).map((key) => [key, fill]));
}

export function malformed(proof: FactorPayload): FactorPayload[] {
  return [{}, ...[undefined, null, '', 'x', true, 0, [], {}].map((fill) => filled(proof, fill))];
}
