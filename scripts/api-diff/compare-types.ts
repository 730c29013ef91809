import ts from 'typescript';
import { change, type Change, type Site } from './changes.js';
import { compareMembers } from './compare-members.js';
import { has } from './symbols.js';

/** What a type is to its site. It picks the id of a change. */
export type Role = 'parameter' | 'result' | 'type';

export interface Comparer {
  readonly checker: ts.TypeChecker;
  /** The changes from one type to another. `ignoreUndefined` is for sites whose optionality is judged apart. */
  readonly compare: (
    before: ts.Type,
    after: ts.Type,
    site: Site,
    role: Role,
    ignoreUndefined?: boolean,
  ) => Change[];
}

/**
 * Compares types part by part, and leaves only the leaves to the compiler. Assignability alone would miss a
 * removed optional member, and anything inside the parameters of a method.
 */
export function comparer(program: ts.Program): Comparer {
  const checker = program.getTypeChecker();
  const self = { checker, compare };
  const open: [ts.Type, ts.Type][] = [];
  const fits = (type: ts.Type, into: ts.Type): boolean => checker.isTypeAssignableTo(type, into);
  const print = (type: ts.Type): string =>
    checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias);

  function compare(
    before: ts.Type,
    after: ts.Type,
    site: Site,
    role: Role,
    ignoreUndefined = false,
  ): Change[] {
    if (before === after || open.some(([a, b]) => a === before && b === after)) return [];
    if (has(before.flags | after.flags, ts.TypeFlags.Any) || open.length > 50)
      return [change('unclassified', site)];

    const parts = (type: ts.Type): ts.Type[] =>
      (type.isUnion() ? type.types : [type]).filter(
        ({ flags }) => !(ignoreUndefined && has(flags, ts.TypeFlags.Undefined)),
      );
    const gone = parts(before).filter((part) => !parts(after).includes(part));
    const come = parts(after).filter((part) => !parts(before).includes(part));

    open.push([before, after]);
    const changes = takePairs(gone, come).flatMap(([a, b]) => compareInside(a, b, site, role));
    open.pop();

    if ([...gone, ...come].some(isGeneric)) return [...changes, change('unclassified', site)];
    const narrowed = gone.some((part) => !fits(part, after));
    const widened = come.some((part) => !fits(part, before));
    if (narrowed || widened)
      changes.push(
        change(`${role}-${narrowed && widened ? 'changed' : narrowed ? 'narrowed' : 'widened'}`, site),
      );
    return changes;
  }

  /** Takes out of both lists the parts that are two versions of one thing. */
  function takePairs(gone: ts.Type[], come: ts.Type[]): [ts.Type, ts.Type][] {
    const pairs: [ts.Type, ts.Type][] = [];
    const tests = [
      (a: ts.Type, b: ts.Type) => a.isTypeParameter() || print(a) === print(b),
      (a: ts.Type, b: ts.Type) => fits(a, b) && fits(b, a),
      (a: ts.Type, b: ts.Type) => fits(a, b) || fits(b, a),
      () => gone.filter(isStructured).length === 1 && come.filter(isStructured).length === 1,
    ];
    for (const test of tests) {
      for (const a of [...gone]) {
        const b = come.find((candidate) => isAlike(a, candidate) && test(a, candidate));
        if (b === undefined) continue;
        pairs.push([a, b]);
        gone.splice(gone.indexOf(a), 1);
        come.splice(come.indexOf(b), 1);
      }
    }
    return pairs;
  }

  function isAlike(a: ts.Type, b: ts.Type): boolean {
    if (a.isTypeParameter() && b.isTypeParameter()) return positionOf(a) === positionOf(b);
    if (isGeneric(a) || isGeneric(b) || has(a.flags, ts.TypeFlags.UniqueESSymbol))
      return print(a) === print(b);
    if (!isStructured(a) || !isStructured(b)) return false;
    if (isBuiltIn(a) || isBuiltIn(b)) return targetOf(a) === targetOf(b);
    return !(a.isClass() || b.isClass()) || a.getSymbol()?.name === b.getSymbol()?.name;
  }

  function compareInside(a: ts.Type, b: ts.Type, site: Site, role: Role): Change[] {
    if (isGeneric(a) || !isStructured(a)) return [];
    if (!isBuiltIn(a)) return compareMembers(self, a, b, site);
    const [before, after] = [a, b].map((type) => checker.getTypeArguments(type as ts.TypeReference));
    const count = (targetOf(a) as ts.GenericType).typeParameters?.length;
    return (before ?? [])
      .slice(0, count)
      .flatMap((argument, index) => compare(argument, after?.[index] ?? argument, site, role));
  }

  /** A promise, a list, a date: only its type arguments can differ. */
  function isBuiltIn(type: ts.Type): boolean {
    const symbol = type.getSymbol();
    if (checker.isTupleType(type)) return true;
    if (symbol === undefined || !has(symbol.flags, ts.SymbolFlags.Interface)) return false;
    return (
      symbol.declarations?.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile())) ?? false
    );
  }

  /** A type that depends on a type parameter, so that the compiler cannot relate its two versions. */
  function isGeneric(type: ts.Type): boolean {
    if (type.isIntersection()) return type.types.some(isGeneric);
    const isMapped =
      has(type.flags, ts.TypeFlags.Object) && has((type as ts.ObjectType).objectFlags, ts.ObjectFlags.Mapped);
    if (isMapped) return type.getProperties().length === 0 && checker.getIndexInfosOfType(type).length === 0;
    return has(type.flags, ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.Index);
  }

  return self;
}

function isStructured(type: ts.Type): boolean {
  return type.isIntersection() ? type.types.every(isStructured) : has(type.flags, ts.TypeFlags.Object);
}

function targetOf(type: ts.Type): ts.Type {
  return (type as Partial<ts.TypeReference>).target ?? type;
}

/** Which of its owner's type parameters this is, and of what kind of owner. Their names do not count. */
function positionOf(type: ts.TypeParameter): string {
  const node = type.symbol.declarations?.[0];
  if (node === undefined || !ts.isTypeParameterDeclaration(node)) return 'this';
  const { typeParameters } = node.parent as ts.SignatureDeclaration;
  return `${ts.isFunctionLike(node.parent)} ${typeParameters?.indexOf(node) ?? -1}`;
}
