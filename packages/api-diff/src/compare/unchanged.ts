import ts from 'typescript';
import { has, hasModifier, target } from './symbols.js';

type Pair = readonly [old: ts.Symbol, next: ts.Symbol];

/**
 * Returns a test of whether two declarations are written alike, and so is everything that they mention. Most of an API
 * is unchanged in that sense, and need not be compared part by part, which is slow and may raise a false alarm.
 * `link` has made both sides mention the same exported types, so the test ends at those. With `'public'`, it passes
 * over a class's private members, which change nothing for a type that only mentions the class.
 */
export function findUnchanged(
  checker: ts.TypeChecker,
  members: 'all' | 'public',
): (old: ts.Symbol, next: ts.Symbol) => boolean {
  // For each pair that was read: the pairs that it mentions, or null if it is not written alike.
  const read = new Map<ts.Symbol, Map<ts.Symbol, Pair[] | null>>();

  function mentionsOf([old, next]: Pair): Pair[] | null {
    const known = read.get(old) ?? new Map<ts.Symbol, Pair[] | null>();
    if (!known.has(next)) {
      const found: Pair[] = [];
      const isAlike =
        old.declarations !== undefined && areAlike(old.declarations, next.declarations ?? [], found);
      read.set(old, known.set(next, isAlike ? found : null));
    }
    return known.get(next) ?? null;
  }

  function areAlike(before: readonly ts.Node[], after: readonly ts.Node[], found: Pair[]): boolean {
    return (
      before.length === after.length &&
      before.every((node, index) => isAlike(node, after[index] as ts.Node, found))
    );
  }

  function isAlike(a: ts.Node, b: ts.Node, found: Pair[]): boolean {
    if (isMention(a) || isMention(b)) {
      const [old, next] = [a, b].map((name) =>
        isMention(name) ? checker.getSymbolAtLocation(name) : undefined,
      );
      if (old && next) found.push([target(checker, old), target(checker, next)]);
      return old !== undefined && next !== undefined;
    }
    if (a.kind !== b.kind || hasCode(a) || hasCode(b) || detailsOf(a) !== detailsOf(b)) return false;
    const counted = (node: ts.Node): ts.Node[] =>
      childrenOf(node).filter((child) => members === 'all' || !isPrivate(child));
    return areAlike(counted(a), counted(b), found);
  }

  return (old, next) => {
    const queue: Pair[] = [[old, next]];
    const visited = new Set<Pair[]>();
    for (const pair of queue) {
      const mentions = pair[0] === pair[1] ? [] : mentionsOf(pair);
      if (mentions === null) return false;
      if (!visited.has(mentions)) queue.push(...mentions);
      visited.add(mentions);
    }
    return true;
  };
}

function isPrivate(node: ts.Node): boolean {
  return (
    ts.isClassElement(node) &&
    node.name !== undefined &&
    (ts.isPrivateIdentifier(node.name) || hasModifier(node, ts.ModifierFlags.Private))
  );
}

/** Whether a node is the name of something that is declared elsewhere. */
function isMention(node: ts.Node): boolean {
  const { parent } = node;
  if (!ts.isEntityName(node) && !ts.isPropertyAccessExpression(node)) return false;
  const isLabel =
    (parent as ts.NamedDeclaration).name === node ||
    ts.isBindingElement(parent) ||
    ts.isTypePredicateNode(parent);
  return !isLabel;
}

/** Whether a node's type depends on more than its text and its mentions, as that of a whole module or of a function body does. */
function hasCode(node: ts.Node): boolean {
  if (ts.isSourceFile(node) || !node.getSourceFile().isDeclarationFile) return true;
  if (ts.isImportTypeNode(node)) return node.qualifier === undefined;
  // `typeof a.b` and `E.A` mention a member, whose type or value also depends on its owner.
  if (ts.isTypeQueryNode(node)) return ts.isQualifiedName(node.exprName);
  return ts.isEnumMember(node) && node.initializer === undefined;
}

/** What a node says besides its kind and its children. */
function detailsOf(node: ts.Node): string {
  const { text, operator, isTypeOf, token } = node as Partial<
    Record<'text' | 'operator' | 'isTypeOf' | 'token', unknown>
  >;
  const tags = ts
    .getJSDocTags(node)
    .map(({ tagName }) => tagName.text)
    .filter((tag) => tag === 'deprecated' || tag === 'sealed');
  const place = ts.isTypeParameterDeclaration(node)
    ? childrenOf(node.parent).filter(ts.isTypeParameterDeclaration).indexOf(node)
    : null;
  const isConst = ts.isVariableDeclaration(node) && has(node.parent.flags, ts.NodeFlags.Const);
  // The same children may stand in other roles, as the bound and the default of a type parameter may.
  const roles = ts.isTypeParameterDeclaration(node)
    ? node.default === undefined
    : ts.isMappedTypeNode(node) && node.type === undefined;
  return JSON.stringify([text, operator, isTypeOf, token, tags, place, isConst, roles]);
}

function childrenOf(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  node.forEachChild((child) => void children.push(child));
  return children;
}
