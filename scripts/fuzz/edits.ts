/** Random edits of a value, and of the file that holds it. */
import fc from 'fast-check';

const piece = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.constantFrom(...'\\",+=#:%*{}[] \0'.split(''), '\uD800', '__proto__'),
);
const junk = fc.anything({
  maxDepth: 2,
  key: piece,
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSparseArray: true,
  withNullPrototype: true,
});
export const edits = fc.record({
  route: fc.array(fc.nat(), { minLength: 1, maxLength: 7 }),
  at: fc.nat(),
  cut: fc.nat(3),
  piece,
  junk,
  byte: fc.nat(255),
  how: fc.nat(5),
});
type Edit = typeof edits extends fc.Arbitrary<infer T> ? T : never;

function splice(text: string, { at, cut, piece: added }: Edit): string {
  const place = at % (text.length + 1);
  return text.slice(0, place) + added + text.slice(place + cut);
}

/** Walks down the edit's route, and changes the key or the value that it ends at. */
export function mutate(value: unknown, edit: Edit, depth = 0): unknown {
  const step = edit.route[depth];
  if (typeof value === 'string' && edit.how < 4) return splice(value, edit);
  if (typeof value !== 'object' || value === null || step === undefined) return edit.junk;
  const entries = Object.entries(value).map(
    ([key, part]: [string, unknown], index, all): [string, unknown] => {
      if (index !== step % all.length) return [key, part];
      return edit.how === 0 && depth === edit.route.length - 1
        ? [splice(key, edit), part]
        : [key, mutate(part, edit, depth + 1)];
    },
  );
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

export function asFile(sample: unknown, edit: Edit): unknown {
  const text = JSON.stringify(sample);
  if (edit.how < 2) return splice(text, edit);
  const bytes = Buffer.from(edit.cut % 2 === 0 ? text : `\uFEFF${text}`, edit.how < 4 ? 'utf8' : 'utf16le');
  if (edit.how === 5) bytes.swap16();
  bytes[edit.at % bytes.length] = edit.byte;
  return bytes.subarray(0, bytes.length - (edit.cut >> 1));
}
