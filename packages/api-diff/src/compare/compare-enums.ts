import ts from 'typescript';
import { change, step, type Change, type Site } from './changes.js';
import { has } from './symbols.js';

/** The values of an `enum`, or of a constant object whose type of the same name is the union of its values. */
export function enumMembers(checker: ts.TypeChecker, symbol: ts.Symbol): Map<string, string> | undefined {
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

export function compareEnums(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
  parent: Site,
): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [old, next] = [before.get(name), after.get(name)];
    const line = (value?: string): string | null => (value === undefined ? null : `${name} = ${value}`);
    const site = { ...step(parent, `.${name}`), before: line(old), after: line(next) };
    if (old === undefined) return change('enum-member-added', site);
    if (next === undefined) return change('enum-member-removed', site);
    return old === next ? [] : change('enum-value-changed', site);
  });
}
