// Wrong payloads, made from a right one. The checks cannot know which of its fields is the proof.
import type { FactorPayload } from '../../contracts/index.js';
import { isPlainObject } from '../../internal/values/read-container.js';
import { isContainer } from '../../internal/values/same-json.js';

export const ALTERATIONS: readonly ((text: string) => string)[] = [
  (text) => (text.startsWith('2') ? '3' : '2') + text.slice(1),
  (text) => text.slice(0, text.length >> 1),
  // Only in a code: the end of base64 has spare bits, and a decoder may skip what follows it.
  (text) => (/^\d+$/.test(text) ? `${text.slice(0, -1)}${(Number(text.at(-1)) + 5) % 10}` : ''),
  (text) => (/^\d+$/.test(text) ? `${text}2` : ''),
];

/** Changes every text and number in a payload. */
export function withEachText(payload: FactorPayload, alter: (text: string) => string): FactorPayload {
  return JSON.parse(JSON.stringify(payload), (_, value: unknown) => {
    if (typeof value === 'number') return value + 1;
    return typeof value === 'string' ? alter(value) : value;
  }) as FactorPayload;
}

/** The proof with each of its strings and numbers in arrays, as a query string or JSON can send it. `String()` and `==` undo that. */
export function wrapped(proof: FactorPayload, depth: 1 | 2): FactorPayload {
  return JSON.parse(JSON.stringify(proof), (_, value: unknown) => {
    if (isContainer(value)) return value;
    return depth === 1 ? [value] : [[value]];
  }) as FactorPayload;
}

/** A payload with the keys of `proof`, and `fill` under each. */
export function filled(proof: FactorPayload, fill: unknown): FactorPayload {
  return Object.fromEntries(Object.keys(proof).map((key) => [key, fill]));
}

/** What a lenient reader takes for the same text. */
const SPELLINGS: readonly ((text: string) => unknown)[] = [
  ...[' ', '\n', '=', '.0', '\0'].map((end) => (text: string) => text + end),
  ...[' ', '0', '+'].map((front) => (text: string) => front + text),
  ...[' ', '-'].map((gap) => (text: string) => text.slice(0, 3) + gap + text.slice(3)),
  (text) => text.toUpperCase(),
  (text) => text.toLowerCase(),
  (text) => text.replace(/[-=]/g, ''),
  (text) => text.replaceAll('-', '+').replaceAll('_', '/'),
  (text) => text.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit))),
  Number,
  (text) => [text],
];

/** The same proof, with another field beside it or with one of its texts spelled in another way. */
export function respelled(proof: FactorPayload): FactorPayload[] {
  const spell = (part: unknown): unknown[] =>
    isContainer(part) ? [] : SPELLINGS.map((spelling) => spelling(String(part)));
  return [{ nonce: 1, ...proof }, ...withOneField(proof, spell)];
}

/** The proof with one field wrong. That may be a field that nobody reads. */
export function damaged(proof: FactorPayload): FactorPayload[] {
  return withOneField(proof, () => [undefined, null, '', '!', 'AAAA', 0, {}]);
}

/** The proof with one field from another. */
export function mixed(proof: FactorPayload, other: FactorPayload): FactorPayload[] {
  return Object.entries(other).flatMap(([key, part]) => {
    const own = proof[key];
    return (isPlainObject(part) && isPlainObject(own) ? mixed(own, part) : [part]).map((variant) => ({
      ...proof,
      [key]: variant,
    }));
  });
}

function withOneField(json: FactorPayload, variantsOf: (part: unknown) => unknown[]): FactorPayload[] {
  return Object.entries(json).flatMap(([key, part]) =>
    [...variantsOf(part), ...(isPlainObject(part) ? withOneField(part, variantsOf) : [])].map((variant) => ({
      ...json,
      [key]: variant,
    })),
  );
}

export function malformed(proof: FactorPayload): FactorPayload[] {
  // As long as the proof in characters, but not in bytes.
  const accented = withEachText(proof, (text) => 'é'.repeat(text.length));
  return [{}, accented, ...[undefined, null, '', 'x', true, 0, [], {}].map((fill) => filled(proof, fill))];
}
