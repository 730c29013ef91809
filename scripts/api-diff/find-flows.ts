import ts from 'typescript';
import { flip, type Flow } from './changes.js';
import { has, hasTag, target, type Export } from './symbols.js';

/** A function, a constant or a final class: only the package makes it. */
export const PROVIDED: Flow = { gives: [], takes: ['callers'] };
const IMPLEMENTED: Flow = { gives: ['implementors'], takes: ['callers'] };
const UNKNOWN: Flow = { gives: ['callers'], takes: ['callers'] };

/**
 * Finds who makes and who receives each exported type, by following the signatures that mention it.
 * That tells an option object, which callers make, from a record that adapters return.
 */
export function findFlows(checker: ts.TypeChecker, exports: readonly Export[]): (symbol: ts.Symbol) => Flow {
  const flows = new Map<ts.Symbol, Flow>();
  const size = (flow: Flow): number => flow.gives.length + flow.takes.length;

  function reach(symbol: ts.Symbol, flow: Flow): void {
    const known = flows.get(symbol);
    const merged = fixedFlow(checker, symbol) ?? {
      gives: [...new Set([...(known?.gives ?? []), ...flow.gives])],
      takes: [...new Set([...(known?.takes ?? []), ...flow.takes])],
    };
    if (known && size(known) === size(merged)) return;
    flows.set(symbol, merged);
    for (const node of symbol.declarations ?? []) {
      if (
        !ts.isVariableDeclaration(node) &&
        !node.getSourceFile().fileName.includes('/node_modules/typescript/')
      )
        walk(node, merged);
    }
  }

  function walk(node: ts.Node, flow: Flow): void {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    const symbol = name === false ? undefined : checker.getSymbolAtLocation(name);
    if (symbol) reach(target(checker, symbol), flow);
    node.forEachChild((child) => walk(child, ts.isParameter(child) ? flip(flow) : flow));
  }

  for (const { symbol, isType } of exports) {
    if (isType && fixedFlow(checker, symbol)) reach(symbol, PROVIDED);
    for (const node of symbol.declarations ?? []) {
      if (ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node)) walk(node, PROVIDED);
    }
  }
  for (const { symbol, isType } of exports.filter((candidate) => !flows.has(candidate.symbol))) {
    const isContract = has(symbol.flags, ts.SymbolFlags.Interface) && !symbol.name.endsWith('Options');
    if (isType) reach(symbol, isContract ? IMPLEMENTED : UNKNOWN);
  }
  return (symbol) => flows.get(symbol) ?? UNKNOWN;
}

/** The flow of a type whose nature decides it, wherever it is mentioned. */
function fixedFlow(checker: ts.TypeChecker, symbol: ts.Symbol): Flow | undefined {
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
