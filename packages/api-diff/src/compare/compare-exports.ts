import ts from 'typescript';
import { change, step, type Change, type Site } from './changes.js';
import { compareEnums, enumMembers } from './compare-enums.js';
import { compareMembers } from './compare-members.js';
import { compareRules, rulesOf } from './compare-rules.js';
import { compareTypeParameters } from './compare-type-parameters.js';
import type { Comparer } from './comparer.js';
import { PROVIDED, type Flow } from './flow.js';
import { exportsOf, has, hasTag, textOf, typeParametersOf, type Export, type Exports } from './symbols.js';
import { factorsOf, isObject } from './type-shapes.js';

/** What the comparisons of one entry share. */
interface Context {
  readonly checker: ts.TypeChecker;
  readonly flowOf: (symbol: ts.Symbol) => Flow;
  /** As a comparer's `isUnchanged`, but private members count. */
  readonly isIdentical: Comparer['isUnchanged'];
  readonly newComparer: (subject: ts.Symbol, path: string) => Comparer;
  /** Each old export that has its turn, with its new version. A namespace may offer them again, and itself too. */
  readonly listed: Map<ts.Symbol, ts.Symbol | undefined>;
}

/** The changes in the exports of a module or a namespace. */
export function compareExports(context: Context, before: Exports, after: Exports, parent: Site): Change[] {
  const names = [...new Set([...before.keys(), ...after.keys()])].filter((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    return !old || !next || old.isValue !== next.isValue || context.listed.get(old.symbol) !== next.symbol;
  });
  for (const [name, { symbol }] of before) context.listed.set(symbol, after.get(name)?.symbol);
  return names.flatMap((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    const site = {
      ...step(parent, parent.path ? `.${name}` : name),
      before: () => (old ? summary(old) : null),
      after: () => (next ? summary(next) : null),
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
  const { checker } = context;
  const was = (flags: number): boolean => has(old.symbol.flags, flags);
  const is = (flags: number): boolean => has(next.symbol.flags, flags);
  if (was(ts.SymbolFlags.Enum) !== is(ts.SymbolFlags.Enum)) return [change('unclassified', site)];
  const ofKeyword = [
    ...(was(ts.SymbolFlags.RegularEnum) && is(ts.SymbolFlags.ConstEnum)
      ? [change('enum-made-const', site)]
      : []),
    ...(was(ts.SymbolFlags.ConstEnum) && is(ts.SymbolFlags.RegularEnum)
      ? [change('export-added', site)]
      : []),
    ...(was(ts.SymbolFlags.Interface) && is(ts.SymbolFlags.TypeAlias) ? [change('made-alias', site)] : []),
  ];
  const [oldInside, newInside] = [insideOf(checker, old, next), insideOf(checker, next, old)];
  // What an `export =` holds is also exported by name, and is compared there.
  const ofInside =
    old.isAssigned && next.isAssigned ? [] : compareExports(context, oldInside, newInside, site);
  const isInside = ({ path }: Change): boolean => {
    const name = path.startsWith(`${site.path}.`)
      ? /^[\w$]+/.exec(path.slice(site.path.length + 1))?.[0]
      : undefined;
    return name !== undefined && (oldInside.has(name) || newInside.has(name));
  };

  const [oldEnum, newEnum] = [enumMembers(checker, old.symbol), enumMembers(checker, next.symbol)];
  if (oldEnum && newEnum) return [...ofKeyword, ...ofInside, ...compareEnums(oldEnum, newEnum, site)];

  if (context.isIdentical(old.symbol, next.symbol)) return ofInside;
  const types = context.newComparer(old.symbol, site.path);
  const compare = (read: (symbol: ts.Symbol) => ts.Type, at: Site): Change[] =>
    was(ts.SymbolFlags.Class)
      ? compareMembers(types, read(old.symbol), read(next.symbol), at)
      : types.compare(read(old.symbol), read(next.symbol), at, 'type');
  const parameters = ({ symbol }: Export): ts.Type[] =>
    typeParametersOf(symbol).map((node) => checker.getTypeAtLocation(node));
  const [oldType, newType] = [old, next].map(({ symbol }) => checker.getDeclaredTypeOfSymbol(symbol)) as [
    ts.Type,
    ts.Type,
  ];
  const couldBeExtended =
    factorsOf(oldType).every((factor) => isObject(checker, factor)) && !hasTag(old.symbol, 'sealed');
  const isMoreThanNamespace = ts.SymbolFlags.Value & ~ts.SymbolFlags.ValueModule;
  const hasValue = old.isValue && next.isValue && (was(isMoreThanNamespace) || is(isMoreThanNamespace));
  return [
    ...ofKeyword,
    ...ofInside,
    ...(old.isType ? compareTypeParameters(types, parameters(old), parameters(next), site, 'type') : []),
    ...(old.isType && couldBeExtended && newType.isUnion() ? [change('made-union', site)] : []),
    ...(hasValue
      ? compare((symbol) => checker.getTypeOfSymbol(symbol), { ...site, flow: PROVIDED }).filter(
          (found) => !isInside(found),
        )
      : []),
    ...(old.isType ? compare((symbol) => checker.getDeclaredTypeOfSymbol(symbol), site) : []),
  ];
}

/** The exports of a namespace. If the other version is no namespace, its plain values are compared as members. */
function insideOf(checker: ts.TypeChecker, { symbol, isAssigned }: Export, other: Export): Exports {
  if (!has(symbol.flags, ts.SymbolFlags.Module)) return new Map();
  const hasAll =
    (isAssigned && other.isAssigned) || has(symbol.flags & other.symbol.flags, ts.SymbolFlags.ValueModule);
  return new Map(
    [...exportsOf(checker, symbol)].filter(([, { isType, isValue }]) => hasAll || isType || !isValue),
  );
}

/** A new export as a reviewer should read it: with its rules. */
export function introduction(added: Export): string {
  return [summary(added), ...rulesOf(added.symbol).values()].join('\n');
}

/** The declaration of an export; the head alone where the members have changes of their own. */
function summary({ symbol, isValue }: Export): string {
  const text = textOf(...(symbol.declarations ?? []).filter((node) => !ts.isSourceFile(node))) || 'namespace';
  const head = has(symbol.flags, ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.Module)
    ? text.replace(/ \{ .*/, '')
    : text;
  return has(symbol.flags, ts.SymbolFlags.Value) && !isValue ? `${head} (exported as a type only)` : head;
}
