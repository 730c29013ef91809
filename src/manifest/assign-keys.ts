import type { Entry } from './inventory-rows.js';
import { MAX_KEY_LENGTH, maxKeyLengthIn, toKey } from './keys.js';

/** Entries of the inventory that are one permission, or one role. */
export interface Group<T extends Entry> {
  readonly slug: string;
  /** What its entries have in common, and no other entry has. */
  readonly identity: string;
  readonly entries: [T, ...T[]];
  /** The slug, unless another group has it too or it is too long. */
  key: string;
}

/** Equal for two names exactly when they share a slug and are spelling variants. It starts with the slug. */
export function spellingOf(name: string): string {
  return `${toKey(name)} ${composed(name)
    .toLowerCase()
    .replace(/[\p{White_Space}_.-]+/gu, '')}`;
}

/** Normalizing takes quadratic time in a run of combining marks. No writing has one this long. */
export function composed(name: string): string {
  return /\p{M}{31}/u.test(name) ? name : name.normalize('NFC');
}

/**
 * Groups entries by identity, in the order in which they come, and gives each group a key of its own.
 * No key depends on that order. `seedOf` gives what a suffix is made from.
 */
export function assignKeys<T extends Entry>(
  entries: readonly T[],
  identityOf: (entry: T) => string,
  seedOf: (group: Group<T>) => string,
  app: string,
): ReadonlyMap<string, Group<T>> {
  const groups = new Map<string, Group<T>>();
  for (const entry of entries) {
    const identity = identityOf(entry);
    const slug = identity.slice(0, identity.indexOf(' '));
    const group = groups.get(identity);
    if (group === undefined) groups.set(identity, { slug, identity, entries: [entry], key: slug });
    else group.entries.push(entry);
  }

  const taken = new Set<string>();
  const maxLength = Math.max(maxKeyLengthIn(app), SUFFIX_LENGTH + 1);
  const crowded = claimKeys([...groups.values()], taken, maxLength);
  for (const group of crowded) {
    const cutTo = (length: number): string =>
      `${group.slug.slice(0, length - SUFFIX_LENGTH)}_${hash(seedOf(group))}`;
    // Users store these keys, so one is cut shorter for a long app key only when it has to be.
    group.key = cutTo(MAX_KEY_LENGTH);
    if (group.key.length > maxLength) group.key = cutTo(maxLength);
  }

  // A hash can meet another, or a name that was made to look like one. Those few are numbered.
  let count = 0;
  for (const group of claimKeys(crowded, taken, maxLength).sort((a, b) =>
    a.identity < b.identity ? -1 : 1,
  )) {
    const stem = group.key;
    do group.key = `${stem}_${++count}`;
    while (taken.has(group.key));
  }
  return groups;
}

// Leaves room for a hash and a number.
const SUFFIX_LENGTH = 16;

/** Takes each key that is free and that one group alone wants. Gives the other groups. */
function claimKeys<T extends Entry>(
  groups: readonly Group<T>[],
  taken: Set<string>,
  maxLength: number,
): Group<T>[] {
  const wanted = new Map<string, number>();
  for (const { key } of groups) wanted.set(key, (wanted.get(key) ?? 0) + 1);
  return groups.filter(({ key }) => {
    const isFree = wanted.get(key) === 1 && !taken.has(key) && key.length <= maxLength;
    if (isFree) taken.add(key);
    return !isFree;
  });
}

/** Eight characters from two 32-bit hashes. Users store these keys, so it must never change. */
function hash(text: string): string {
  return [0x0100_0193, 0x5bd1_e995]
    .map((factor) => {
      let state = 0x811c_9dc5;
      for (let index = 0; index < text.length; index++) {
        state = Math.imul(state ^ text.charCodeAt(index), factor);
        state ^= state >>> 15;
      }
      return ((state >>> 0) % 36 ** 4).toString(36).padStart(4, '0');
    })
    .join('');
}
