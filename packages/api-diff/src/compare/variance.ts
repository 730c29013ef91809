import ts from 'typescript';
import { BOTH_WAYS, flip, keyOf, merge, PROVIDED, UNUSED, type Flow } from './flow.js';
import { isFromLibrary, isStandardSchema, target, typeParametersOf } from './symbols.js';

/** Which way values flow through the parts of a declaration, and through the arguments of a generic type. */
export interface Variance {
  /** The flow of a generic type's argument, at a place where the type itself has `flow`. */
  readonly through: (generic: ts.Symbol, index: number, flow: Flow) => Flow;
  /** Visits each type that a node mentions, with its flow there. */
  readonly walk: (node: ts.Node, flow: Flow, visit: (symbol: ts.Symbol, flow: Flow) => void) => void;
}

export function findVariance(program: ts.Program): Variance {
  const checker = program.getTypeChecker();
  // For each generic type: the flows of its parameters, were the type itself `PROVIDED`.
  const known = new Map<ts.Symbol, readonly Flow[]>();
  const unsettled: ts.Symbol[] = [];

  const through: Variance['through'] = (generic, index, flow) => {
    if (isFromLibrary(program, generic)) return flow;
    if (!known.has(generic)) {
      known.set(generic, []);
      if (unsettled.push(generic) === 1) settle();
    }
    const { gives, takes } = known.get(generic)?.[index] ?? UNUSED;
    return merge(takes.length > 0 ? flow : UNUSED, gives.length > 0 ? flip(flow) : UNUSED);
  };

  const walk: Variance['walk'] = (node, flow, visit) => {
    const name = nameIn(node);
    const found = name && checker.getSymbolAtLocation(name);
    if (found) {
      const symbol = target(checker, found);
      visit(symbol, flow);
      for (const [index, argument] of ((node as ts.TypeReferenceNode).typeArguments ?? []).entries())
        walk(argument, through(symbol, index, flow), visit);
      return;
    }
    node.forEachChild((child) => {
      // A function's bound limits what it is given. That of a named type flows wherever its parameter is used.
      const isBound = ts.isTypeParameterDeclaration(child) && !ts.isMappedTypeNode(node);
      if (isBound && !ts.isFunctionLike(node)) return;
      walk(child, isBound || ts.isParameter(child) ? flip(flow) : flow, visit);
    });
  };

  /** Types may mention one another, so those that are new are measured again until none grows. */
  function settle(): void {
    for (let grown = true; grown;) {
      grown = false;
      for (const generic of unsettled) {
        const before = known.get(generic) ?? [];
        const after = measure(generic);
        grown ||= before.map(keyOf).join() !== after.map(keyOf).join();
        known.set(generic, after);
      }
    }
    unsettled.length = 0;
  }

  function measure(generic: ts.Symbol): Flow[] {
    const flows = new Map<ts.Symbol | undefined, Flow>();
    for (const node of generic.declarations ?? [])
      walk(node, PROVIDED, (symbol, flow) => flows.set(symbol, merge(flows.get(symbol) ?? UNUSED, flow)));
    const isSchema = isStandardSchema(checker.getDeclaredTypeOfSymbol(generic));
    return typeParametersOf(generic).map(({ name }, index) =>
      // A schema only shows its input type, but tRPC and Hono make their callers give it.
      isSchema && index === 0 ? BOTH_WAYS : (flows.get(checker.getSymbolAtLocation(name)) ?? UNUSED),
    );
  }

  return { through, walk };
}

function nameIn(node: ts.Node): ts.Node | undefined {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isImportTypeNode(node)) return node.qualifier;
  return ts.isExpressionWithTypeArguments(node) ? node.expression : undefined;
}
