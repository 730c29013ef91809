// Whoever can create a group can give it the name of another. A short key of `group_map` then matches both.
import { fromAdapter } from '../internal/errors/refuse.js';
import { trimAscii } from '../internal/values/ascii.js';
import { readArray } from '../internal/values/read-container.js';
import { indexOf, type DirectoryConfig } from './directory-config.js';
import type { DirectorySource } from './directory-source.js';
import { parseDn, shortName } from '../internal/values/dn.js';
import { readGroup } from './read-groups.js';

/**
 * Returns those of the `keys` that name several groups, among the source's and the ones already `seen`. Below a
 * `group_base_dn`, every group is trusted.
 */
export async function ambiguousKeys(
  config: DirectoryConfig,
  source: Pick<DirectorySource, 'groupsNamed'>,
  keys: readonly string[],
  seen: Iterable<string>,
): Promise<ReadonlySet<string>> {
  const short = new Set(config.group_base_dn === null ? keys.filter((key) => shortName(key) !== null) : []);
  if (short.size === 0) return short;
  const named = fromAdapter(
    ['source', 'groupsNamed'],
    (value, place) => readArray(value, place, readGroup),
    source.groupsNamed === undefined ? [] : await source.groupsNamed([...short].map(trimAscii)),
  );

  const { keysOf } = indexOf(config);
  const [firstDn, ambiguous] = [new Map<string, string>(), new Set<string>()];
  for (const group of [...named, ...seen]) {
    for (const key of keysOf(group)) {
      const dn = short.has(key) ? parseDn(group)?.rdns.join() : undefined;
      if (dn === undefined) continue;
      if ((firstDn.get(key) ?? dn) !== dn) ambiguous.add(key);
      firstDn.set(key, dn);
    }
  }
  return ambiguous;
}
