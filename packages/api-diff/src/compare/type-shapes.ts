// Questions about one type. They compare nothing.
import ts from 'typescript';
import { has, isFromLibrary, textOf } from './symbols.js';

/** The members of a union, without the `undefined` that only marks a property as optional. */
export function partsOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  return (type.isUnion() ? type.types : [type]).filter(
    (part) => !has(part.flags, ts.TypeFlags.Undefined) || part === checker.getUndefinedType(),
  );
}

export function isAny({ flags }: ts.Type): boolean {
  return has(flags, ts.TypeFlags.Any);
}

/** Inside a conditional type, the compiler tags a type with what the condition says of it. `NoInfer` is such a tag too, and stays. */
export function untagged(type: ts.Type): ts.Type {
  const { baseType, constraint } = type as ts.SubstitutionType;
  return has(type.flags, ts.TypeFlags.Substitution) && !has(constraint.flags, ts.TypeFlags.Unknown)
    ? baseType
    : type;
}

export function factorsOf(type: ts.Type): readonly ts.Type[] {
  return type.isIntersection() ? type.types : [type];
}

/** An object type whose members are known, as against a primitive or a type that waits for its arguments. */
export function isObject(checker: ts.TypeChecker, type: ts.Type): boolean {
  return has(type.flags, ts.TypeFlags.Object) && formulaOf(checker, type) === undefined;
}

/** A promise, a list, a date: only its type arguments can differ. */
export function isBuiltIn(program: ts.Program, type: ts.Type): boolean {
  const symbol = type.getSymbol();
  if (program.getTypeChecker().isTupleType(type)) return true;
  return (
    symbol !== undefined && has(symbol.flags, ts.SymbolFlags.Interface) && isFromLibrary(program, symbol)
  );
}

/** Whether only their type arguments can differ. The labels of a tuple do not count. */
export function isSameBuiltIn(checker: ts.TypeChecker, a: ts.Type, b: ts.Type): boolean {
  const shapeOf = (type: ts.Type): unknown => {
    if (!checker.isTupleType(type)) return targetOf(type);
    const { elementFlags, readonly } = targetOf(type) as ts.TupleType;
    return `${readonly} ${elementFlags.join()}`;
  };
  return shapeOf(a) === shapeOf(b);
}

export function targetOf(type: ts.Type): ts.Type {
  return (type as Partial<ts.TypeReference>).target ?? type;
}

/** A declaration with its type arguments. */
export interface Instance {
  readonly generic: ts.Symbol | undefined;
  readonly args: readonly ts.Type[];
}

/** What a type is an instance of, by the name under which it was written. */
export function instanceOf(checker: ts.TypeChecker, type: ts.Type): Instance {
  const { aliasSymbol, aliasTypeArguments } = type;
  return aliasTypeArguments ? { generic: aliasSymbol, args: aliasTypeArguments } : referenceOf(checker, type);
}

/** As `instanceOf`, but through any alias. */
export function referenceOf(checker: ts.TypeChecker, type: ts.Type): Instance {
  const isReference = has((type as Partial<ts.ObjectType>).objectFlags ?? 0, ts.ObjectFlags.Reference);
  const args = isReference ? checker.getTypeArguments(type as ts.TypeReference) : [];
  // A class's own type has the same symbol as its instances.
  const isStatic = has(type.getSymbol()?.flags ?? 0, ts.SymbolFlags.Class) && !targetOf(type).isClass();
  return {
    generic: isStatic ? undefined : type.getSymbol(),
    // The last argument may be the type of `this`.
    args: args.slice(0, (targetOf(type) as ts.GenericType).typeParameters?.length ?? 0),
  };
}

/** A type that is computed from type parameters: its operator, and what that works on. */
export interface Formula {
  readonly operator: string;
  readonly operands: readonly ts.Type[];
}

export function formulaOf(checker: ts.TypeChecker, type: ts.Type): Formula | undefined {
  const written = (...nodes: (ts.TypeNode | undefined)[]): ts.Type[] => [
    ...nodes.flatMap((node) => (node ? [checker.getTypeFromTypeNode(node)] : [])),
    ...(type.aliasTypeArguments ?? []),
  ];
  if (type.isIndexType()) return { operator: 'keyof', operands: [type.type] };
  if (has(type.flags, ts.TypeFlags.IndexedAccess)) {
    const { objectType, indexType } = type as ts.IndexedAccessType;
    return { operator: '[]', operands: [objectType, indexType] };
  }
  if (has(type.flags, ts.TypeFlags.Substitution))
    return { operator: 'NoInfer', operands: [(type as ts.SubstitutionType).baseType] };
  if (has(type.flags, ts.TypeFlags.Conditional)) {
    const { checkType, extendsType, root } = type as ts.ConditionalType;
    const branches = written(root.node.trueType, root.node.falseType);
    return { operator: 'extends', operands: [checkType, extendsType, ...branches] };
  }
  if (has(type.flags, ts.TypeFlags.StringMapping))
    return { operator: type.symbol.name, operands: [(type as ts.StringMappingType).type] };
  if (has(type.flags, ts.TypeFlags.TemplateLiteral)) {
    const { texts, types } = type as ts.TemplateLiteralType;
    const waits = types.flatMap(factorsOf).some(({ flags }) => has(flags, ts.TypeFlags.Instantiable));
    return waits ? { operator: JSON.stringify(texts), operands: types } : undefined;
  }
  if (!isGenericMapped(checker, type)) return undefined;
  const node = type.symbol.declarations?.[0] as ts.MappedTypeNode;
  return {
    operator: `in ${textOf(node.readonlyToken)}/${textOf(node.questionToken)}`,
    operands: written(node.typeParameter.constraint, node.nameType, node.type),
  };
}

const genericMapped = new WeakMap<ts.Type, boolean>();

/** The compiler has no public way to ask, but prints only such a type with its `in`. */
function isGenericMapped(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (
    !has(type.flags, ts.TypeFlags.Object) ||
    !has((type as ts.ObjectType).objectFlags, ts.ObjectFlags.Mapped)
  )
    return false;
  const answer =
    genericMapped.get(type) ??
    /^\{ (?:[+-]?readonly )?\[\w+ in /.test(
      checker.typeToString(type, undefined, ts.TypeFormatFlags.InTypeAlias),
    );
  genericMapped.set(type, answer);
  return answer;
}

/** Which of its owner's type parameters this is, and of what kind of owner. Their names do not count. */
export function positionOf(type: ts.TypeParameter): string {
  const node = type.symbol.declarations?.[0];
  if (node === undefined || !ts.isTypeParameterDeclaration(node)) return 'this';
  const { typeParameters, kind } = node.parent as ts.SignatureDeclaration;
  // The variable of an `infer` or a mapped type has no place in a list.
  if (typeParameters === undefined) return ts.isInferTypeNode(node.parent) ? node.name.text : String(kind);
  return `${depthOf(node.parent)} ${typeParameters.indexOf(node)}`;
}

/** How many generic functions a node is or lies in. */
function depthOf(node: ts.Node): number {
  if (ts.isSourceFile(node)) return 0;
  return depthOf(node.parent) + (ts.isFunctionLike(node) && node.typeParameters ? 1 : 0);
}

/** Whether an alias has computed the type from its arguments, as `Required<Options>` has from the members of `Options`. */
export function isComputed(checker: ts.TypeChecker, type: ts.Type): boolean {
  return type.aliasTypeArguments !== undefined && formulaOf(checker, type) === undefined;
}
