import ts from 'typescript';
import { change, siteOfEntry, step, type Change, type Site } from './changes.js';
import { compareEnums, enumMembers } from './compare-enums.js';
import { compareMembers } from './compare-members.js';
import { compareRules, rulesOf } from './compare-rules.js';
import { compareTypeParameters } from './compare-type-parameters.js';
import { comparer } from './compare-types.js';
import type { Comparer } from './comparer.js';
import { findFlows } from './find-flows.js';
import { PROVIDED, type Flow } from './flow.js';
import { link } from './link.js';
import type { Version } from './version.js';
import { exportsOf, exportsOfFile, has, textOf, typeParametersOf, type Export } from './symbols.js';
import { findVariance } from './variance.js';

type Exports = ReadonlyMap<string, Export>;

interface Context {
  readonly flowOf: (symbol: ts.Symbol) => Flow;
  readonly newComparer: () => Comparer;
}

/** Every change from one version of the API to another, at every site where it shows. */
export function compareVersions(before: Version, after: Version): Change[] {
  const program = link(before, after);
  const read = ({ entries }: Version): Map<string, Exports> =>
    new Map(
      [...entries].map(([entry, file]) => [entry, file === null ? new Map() : exportsOfFile(program, file)]),
    );
  const [oldEntries, newEntries] = [read(before), read(after)];
  const variance = findVariance(program);
  const flowOf = findFlows(
    program,
    variance,
    [...oldEntries.values()].flatMap((exports) => [...exports.values()]),
  );
  const context = { flowOf, newComparer: () => comparer(program, variance) };

  return [...new Set([...oldEntries.keys(), ...newEntries.keys()])].flatMap((entry) => {
    const [old, next] = [oldEntries.get(entry), newEntries.get(entry)];
    const site = siteOfEntry(entry);
    if (!old) {
      const contents = [...(next?.values() ?? [])].map(introduction).join('\n');
      return change('entry-added', { ...site, after: contents || null });
    }
    if (next) return compareExports(context, old, next, site);
    const gives = [...old.values()].flatMap(({ symbol, isType }) => (isType ? flowOf(symbol).gives : []));
    return change('entry-removed', { ...site, flow: { gives, takes: [] } });
  });
}

function compareExports(context: Context, before: Exports, after: Exports, parent: Site): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    const site = {
      ...step(parent, parent.path ? `.${name}` : name),
      before: old ? summary(old) : null,
      after: next ? summary(next) : null,
      flow: old?.isType === true ? context.flowOf(old.symbol) : PROVIDED,
    };
    if (!old) return change('export-added', { ...site, after: next ? introduction(next) : null });
    if (!next || (old.isType && !next.isType)) return change('export-removed', site);
    return [
      ...(old.isValue && !next.isValue ? [change('value-removed', site)] : []),
      ...((next.isValue && !old.isValue) || (next.isType && !old.isType)
        ? [change('export-added', site)]
        : []),
      ...(next.deprecated && !old.deprecated ? [change('deprecated', site)] : []),
      ...compareExport(context, old, next, site),
      ...compareRules(old.symbol, next.symbol, site),
    ];
  });
}

function compareExport(context: Context, old: Export, next: Export, site: Site): Change[] {
  const types = context.newComparer();
  const { checker } = types;
  const [oldEnum, newEnum] = [enumMembers(checker, old.symbol), enumMembers(checker, next.symbol)];
  const isKeyword = ({ symbol }: Export): boolean => has(symbol.flags, ts.SymbolFlags.Enum);
  if (isKeyword(old) !== isKeyword(next)) return [change('unclassified', site)];
  if (oldEnum && newEnum) return compareEnums(oldEnum, newEnum, site);

  const changes: Change[] = [];
  if (has(old.symbol.flags, ts.SymbolFlags.Module)) {
    const inside = ({ symbol }: Export): Exports =>
      new Map([...exportsOf(checker, symbol)].filter(([, { isValue }]) => !isValue));
    changes.push(...compareExports(context, inside(old), inside(next), site));
  }
  const compare = (read: (symbol: ts.Symbol) => ts.Type, at: Site): Change[] =>
    has(old.symbol.flags, ts.SymbolFlags.Class)
      ? compareMembers(types, read(old.symbol), read(next.symbol), at)
      : types.compare(read(old.symbol), read(next.symbol), at, 'type');
  if (old.isType) {
    const parameters = ({ symbol }: Export): ts.Type[] =>
      typeParametersOf(symbol).map((node) => checker.getTypeAtLocation(node));
    changes.push(...compareTypeParameters(types, parameters(old), parameters(next), site, 'type'));
  }
  if (old.isValue && next.isValue)
    changes.push(...compare((symbol) => checker.getTypeOfSymbol(symbol), { ...site, flow: PROVIDED }));
  if (old.isType) changes.push(...compare((symbol) => checker.getDeclaredTypeOfSymbol(symbol), site));
  return changes;
}

/** A new export as a reviewer should read it: with its rules. */
function introduction(added: Export): string {
  return [summary(added), ...rulesOf(added.symbol).values()].join('\n');
}

/** The declaration of an export; the head alone where the members have changes of their own. */
function summary({ symbol, isValue }: Export): string {
  const text = textOf(...(symbol.declarations ?? []));
  const head = has(symbol.flags, ts.SymbolFlags.Class | ts.SymbolFlags.Interface)
    ? text.replace(/ \{ .*/, '')
    : text;
  return has(symbol.flags, ts.SymbolFlags.Value) && !isValue ? `${head} (exported as a type only)` : head;
}
