import ts from 'typescript';
import { change, type Change, type Flow, type Site } from './changes.js';
import { compareMembers } from './compare-members.js';
import { compareTypeParameters } from './compare-signatures.js';
import { comparer, type Comparer } from './compare-types.js';
import { findFlows, PROVIDED } from './flows.js';
import { link } from './link.js';
import type { Version } from './sources.js';
import { exportsOf, exportsOfFile, has, textOf, type Export } from './symbols.js';

type Exports = ReadonlyMap<string, Export>;

interface Context extends Comparer {
  readonly flowOf: (symbol: ts.Symbol) => Flow;
}

/** Every change from one version of the API to another. */
export function compareVersions(before: Version, after: Version): Change[] {
  const program = link(before, after);
  const read = ({ entries }: Version): Map<string, Exports> =>
    new Map(
      [...entries].map(([entry, file]) => [entry, file === null ? new Map() : exportsOfFile(program, file)]),
    );
  const [oldEntries, newEntries] = [read(before), read(after)];
  const flowOf = findFlows(
    program.getTypeChecker(),
    [...oldEntries.values()].flatMap((exports) => [...exports.values()]),
  );
  const context = { ...comparer(program), flowOf };

  return [...new Set([...oldEntries.keys(), ...newEntries.keys()])].flatMap((entry) => {
    const [old, next] = [oldEntries.get(entry), newEntries.get(entry)];
    const site = { entry, path: '', before: null, after: null, flow: PROVIDED };
    if (!old) return change('entry-added', site);
    if (next) return compareExports(context, old, next, site);
    const gives = [...old.values()].flatMap(({ symbol, isType }) => (isType ? flowOf(symbol).gives : []));
    return change('entry-removed', { ...site, flow: { gives, takes: [] } });
  });
}

function compareExports(context: Context, before: Exports, after: Exports, parent: Site): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    const site = {
      entry: parent.entry,
      path: parent.path ? `${parent.path}.${name}` : name,
      before: old ? summary(old) : null,
      after: next ? summary(next) : null,
      flow: old?.isType === true ? context.flowOf(old.symbol) : PROVIDED,
    };
    if (!old) return change('export-added', site);
    if (!next || (old.isType && !next.isType)) return change('export-removed', site);
    return [
      ...(old.isValue && !next.isValue ? [change('value-removed', site)] : []),
      ...((next.isValue && !old.isValue) || (next.isType && !old.isType)
        ? [change('export-added', site)]
        : []),
      ...(next.deprecated && !old.deprecated ? [change('deprecated', site)] : []),
      ...compareExport(context, old, next, site),
    ];
  });
}

function compareExport(context: Context, old: Export, next: Export, site: Site): Change[] {
  const { checker } = context;
  const [oldEnum, newEnum] = [enumMembers(checker, old.symbol), enumMembers(checker, next.symbol)];
  const isKeyword = ({ symbol }: Export): boolean => has(symbol.flags, ts.SymbolFlags.Enum);
  if (isKeyword(old) !== isKeyword(next)) return [change('unclassified', site)];
  if (oldEnum && newEnum) return compareEnums(oldEnum, newEnum, site);

  const changes: Change[] = [];
  if (has(old.symbol.flags, ts.SymbolFlags.Module)) {
    const types = ({ symbol }: Export): Exports =>
      new Map([...exportsOf(checker, symbol)].filter(([, { isValue }]) => !isValue));
    changes.push(...compareExports(context, types(old), types(next), site));
  }
  const isClass = has(old.symbol.flags, ts.SymbolFlags.Class);
  if (old.isValue && next.isValue) {
    const [a, b] = [checker.getTypeOfSymbol(old.symbol), checker.getTypeOfSymbol(next.symbol)];
    const valueSite = { ...site, flow: PROVIDED };
    changes.push(
      ...(isClass ? compareMembers(context, a, b, valueSite) : context.compare(a, b, valueSite, 'type')),
    );
  }
  if (old.isType) {
    const [a, b] = [
      checker.getDeclaredTypeOfSymbol(old.symbol),
      checker.getDeclaredTypeOfSymbol(next.symbol),
    ];
    const typeDeclaration = ({ symbol }: Export): ts.Node | undefined =>
      symbol.declarations?.find((node) => !ts.isVariableDeclaration(node));
    changes.push(...compareTypeParameters(typeDeclaration(old), typeDeclaration(next), site));
    changes.push(...(isClass ? compareMembers(context, a, b, site) : context.compare(a, b, site, 'type')));
  }
  return changes;
}

/** The values of an `enum`, or of a constant object whose type of the same name is the union of its values. */
function enumMembers(checker: ts.TypeChecker, symbol: ts.Symbol): Map<string, string> | undefined {
  if (
    !has(symbol.flags, ts.SymbolFlags.Value) ||
    !has(symbol.flags, ts.SymbolFlags.Enum | ts.SymbolFlags.TypeAlias)
  )
    return undefined;
  const members = checker.getTypeOfSymbol(symbol).getProperties();
  const types = members.map((member) => checker.getTypeOfSymbol(member));
  const union = checker.getDeclaredTypeOfSymbol(symbol);
  const valueOf = (type?: ts.Type): string => (type?.isLiteral() === true ? JSON.stringify(type.value) : '');
  const values = types.map(valueOf);
  const declared = (union.isUnion() ? union.types : [union]).map(valueOf);
  if (values.includes('') || [...new Set(values)].sort().join() !== [...new Set(declared)].sort().join())
    return undefined;
  return new Map(members.map(({ name }, index) => [name, values[index] ?? '']));
}

function compareEnums(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
  parent: Site,
): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    const line = (value?: string): string | null => (value === undefined ? null : `${name} = ${value}`);
    const site = { ...parent, path: `${parent.path}.${name}`, before: line(old), after: line(next) };
    if (old === undefined) return change('enum-member-added', site);
    if (next === undefined) return change('enum-member-removed', site);
    return old === next ? [] : change('enum-value-changed', site);
  });
}

/** The declaration of an export; the head alone where the members have changes of their own. */
function summary({ symbol, isValue }: Export): string {
  const text = textOf(...(symbol.declarations ?? []));
  const head = has(symbol.flags, ts.SymbolFlags.Class | ts.SymbolFlags.Interface)
    ? text.replace(/ \{ .*/, '')
    : text;
  return has(symbol.flags, ts.SymbolFlags.Value) && !isValue ? `${head} (exported as a type only)` : head;
}
