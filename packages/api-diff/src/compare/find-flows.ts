import ts from 'typescript';
import { BOTH_WAYS, IMPLEMENTED, INHERITED, keyOf, merge, PROVIDED, UNUSED, type Flow } from './flow.js';
import { has, hasModifier, hasTag, isExtensible, isFromLibrary, type Export } from './symbols.js';
import type { Variance } from './variance.js';

/**
 * Finds who makes and who receives each exported type, by following the signatures that mention it.
 * That tells an option object, which callers make, from a record that adapters return.
 */
export function findFlows(
  program: ts.Program,
  { walk }: Variance,
  exports: readonly Export[],
): (symbol: ts.Symbol) => Flow {
  const checker = program.getTypeChecker();
  const flows = new Map<ts.Symbol, Flow>();

  function reach(symbol: ts.Symbol, flow: Flow): void {
    const known = flows.get(symbol);
    const merged = fixedFlow(checker, symbol) ?? merge(known ?? UNUSED, flow);
    if (known && keyOf(known) === keyOf(merged)) return;
    flows.set(symbol, merged);
    if (isFromLibrary(program, symbol)) return;
    for (const node of symbol.declarations ?? []) {
      if (ts.isClassDeclaration(node) && isExtensible(symbol))
        node.forEachChild((member) => walk(member, flowInAbstractClass(member as ts.Declaration), reach));
      else if (!ts.isVariableDeclaration(node) && !ts.isModuleDeclaration(node)) walk(node, merged, reach);
    }
  }

  for (const { symbol, isType } of exports) {
    if (isType && fixedFlow(checker, symbol)) reach(symbol, PROVIDED);
    for (const node of symbol.declarations ?? []) {
      if (ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node)) walk(node, PROVIDED, reach);
    }
  }
  for (const { symbol, isType } of exports.filter((candidate) => !flows.has(candidate.symbol))) {
    const isContract = has(symbol.flags, ts.SymbolFlags.Interface) && !symbol.name.endsWith('Options');
    if (isType) reach(symbol, isContract ? IMPLEMENTED : BOTH_WAYS);
  }
  return (symbol) => flows.get(symbol) ?? BOTH_WAYS;
}

/** Subclasses give the abstract members, and they alone take the constructor and the protected ones. */
export function flowInAbstractClass(member: ts.Declaration | undefined): Flow {
  const isProtected = hasModifier(member, ts.ModifierFlags.Protected);
  if (hasModifier(member, ts.ModifierFlags.Abstract))
    return isProtected ? { gives: ['implementors'], takes: [] } : IMPLEMENTED;
  return isProtected || member?.kind === ts.SyntaxKind.Constructor ? INHERITED : PROVIDED;
}

/** The flow of a type whose nature decides it, wherever it is mentioned. */
function fixedFlow(checker: ts.TypeChecker, symbol: ts.Symbol): Flow | undefined {
  if (isExtensible(symbol)) return IMPLEMENTED;
  if (has(symbol.flags, ts.SymbolFlags.Class) || hasTag(symbol, 'sealed')) return PROVIDED;
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  if (
    !has(type.flags, ts.TypeFlags.Object) ||
    checker.isArrayLikeType(type) ||
    symbol.name.endsWith('Options')
  )
    return undefined;
  const members = type.getProperties();
  const functions = members.filter(
    (member) => checker.getTypeOfSymbol(member).getNonNullableType().getCallSignatures().length > 0,
  );
  const needsOne = functions.some((member) => !has(member.flags, ts.SymbolFlags.Optional));
  return needsOne ? IMPLEMENTED : undefined;
}
