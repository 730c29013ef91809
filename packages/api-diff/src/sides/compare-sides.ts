import { unclassified, type Change } from '../compare/changes.js';
import { compareVersions } from '../compare/compare-versions.js';
import { fromFile, rootsOf, type Version } from '../compare/version.js';
import { compareDependencies } from './dependencies.js';
import { consumersOf, IMPORT, specifierOf, versionOf, type Consumer } from './entries.js';
import { conditionsOf, namedSubpathsOf, subpathsOf } from './exports-map.js';
import type { Package } from './package.js';
import { compareUntyped } from './untyped.js';

/** Every change between two sides, each of which is a package or the path of a declaration file. */
export function compareSides(before: Package | string, after: Package | string): Change[] {
  if (typeof before !== 'string' && typeof after !== 'string') return comparePackages(before, after);
  // A file stands for the root entry of a package on the other side.
  const name = [after, before].find((side) => typeof side !== 'string')?.manifest.name ?? (after as string);
  const read = (side: Package | string): Version =>
    typeof side === 'string' ? fromFile(side, name) : versionOf(side, name, subpathsOf(side), IMPORT);
  const [old, next] = [read(before), read(after)];
  for (const version of [old, next]) assertTyped(version.label, [version]);
  return compareVersions(old, next);
}

function comparePackages(before: Package, after: Package): Change[] {
  const { name } = after.manifest;
  const subpaths = [...new Set([before, after].flatMap(subpathsOf))];
  const views = consumersOf([before, after].flatMap(conditionsOf)).map((consumer) => ({
    consumer,
    old: versionOf(before, name, subpaths, consumer),
    next: versionOf(after, name, subpaths, consumer),
  }));
  assertTyped(
    before.label,
    views.map(({ old }) => old),
  );
  assertTyped(
    after.label,
    views.map(({ next }) => next),
  );

  const compared = new Set<string>();
  const changes = views.map(({ consumer, old, next }) => {
    const untyped = subpaths.flatMap((subpath) => {
      const entry = specifierOf(name, subpath);
      const hasNoTypes = old.entries.get(entry) === null && next.entries.get(entry) === null;
      return hasNoTypes ? compareUntyped([before, after], entry, subpath, consumer.conditions) : [];
    });
    // Most consumers get the same files.
    const key = JSON.stringify([[...old.entries], [...next.entries]]);
    const isNew = !compared.has(key);
    compared.add(key);
    return {
      consumer,
      found: isNew
        ? [...compareVersions(old, next), ...compareDependencies(before, after, next), ...untyped]
        : untyped,
    };
  });
  const missing = [before, after]
    .flatMap(namedSubpathsOf)
    .map((subpath) => specifierOf(name, subpath))
    .filter((entry) => !views.some(({ old, next }) => old.entries.has(entry) || next.entries.has(entry)));
  return [
    ...merged(changes),
    ...[...new Set(missing)].map((entry) =>
      unclassified(
        entry,
        '',
        'Neither side has a file for this entry point. Build it, or remove it from "exports".',
      ),
    ),
  ];
}

/** Lists a change for the first consumer that sees it, and names that consumer unless it is the usual one. */
function merged(changes: readonly { consumer: Consumer; found: readonly Change[] }[]): Change[] {
  const keyOf = ({ id, entry, path, breaksCallers, breaksImplementors }: Change): string =>
    JSON.stringify([id, entry, path, breaksCallers, breaksImplementors]);
  const listed = new Set<string>();
  return changes.flatMap(({ consumer, found }) => {
    const fresh = found.filter((change) => !listed.has(keyOf(change)));
    for (const change of fresh) listed.add(keyOf(change));
    return consumer === IMPORT
      ? fresh
      : fresh.map((change) => ({ ...change, entry: `${change.entry} (${consumer.name})` }));
  });
}

function assertTyped(label: string, versions: readonly Version[]): void {
  if (versions.flatMap(rootsOf).length > 0) return;
  throw new Error(
    `${label} has no types. Build it first, and check that "exports" or "types" in its package.json names a declaration file ` +
      'that it ships. If its types are in an @types package, compare that package instead.',
  );
}
