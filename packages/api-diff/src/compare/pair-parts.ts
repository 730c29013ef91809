import ts from 'typescript';
import { has } from './symbols.js';
import {
  factorsOf,
  formulaOf,
  instanceOf,
  isBuiltIn,
  isObject,
  isSameBuiltIn,
  positionOf,
  targetOf,
} from './type-shapes.js';

export interface Pairing {
  /** Two versions of one thing. */
  readonly pairs: readonly (readonly [ts.Type, ts.Type])[];
  readonly gone: readonly ts.Type[];
  readonly come: readonly ts.Type[];
}

/** Matches the old members of a union or an intersection with the new ones. Those that are in both are left out. */
export function pairParts(
  program: ts.Program,
  before: readonly ts.Type[],
  after: readonly ts.Type[],
): Pairing {
  const checker = program.getTypeChecker();
  const gone = new Set(before.filter((part) => !after.includes(part)));
  const come = new Set(after.filter((part) => !before.includes(part)));
  const fits = (type: ts.Type, into: ts.Type): boolean => checker.isTypeAssignableTo(type, into);
  const print = (type: ts.Type): string =>
    checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
  const tags = (type: ts.Type): string =>
    type
      .getProperties()
      .flatMap((member) => {
        const value = checker.getTypeOfSymbol(member);
        return has(value.flags, ts.TypeFlags.Literal) ? [`${member.name} ${print(value)}`] : [];
      })
      .sort()
      .join();
  const isGeneric = (type: ts.Type): boolean => instanceOf(checker, type).args.length > 0;
  const likeOf = (type: ts.Type, others: Set<ts.Type>): ts.Type[] =>
    [...others].filter((other) => isAlike(program, type, other));
  const isOnlyMatch = (a: ts.Type, b: ts.Type): boolean =>
    likeOf(a, come).length + likeOf(b, gone).length === 2;

  const pairs: [ts.Type, ts.Type][] = [];
  const tests: ((a: ts.Type, b: ts.Type) => boolean)[] = [
    isOnlyMatch,
    (a, b) => print(a) === print(b),
    (a, b) => fits(a, b) && fits(b, a),
    (a, b) => tags(a) !== '' && tags(a) === tags(b),
    (a, b) => fits(a, b) || fits(b, a),
    (a, b) => isGeneric(a) && instanceOf(checker, a).generic?.name === instanceOf(checker, b).generic?.name,
    isOnlyMatch,
  ];
  for (const test of tests) {
    for (const a of gone) {
      const b = likeOf(a, come).find((candidate) => test(a, candidate));
      if (b === undefined) continue;
      pairs.push([a, b]);
      gone.delete(a);
      come.delete(b);
    }
  }
  return { pairs, gone: [...gone], come: [...come] };
}

/** Whether two types can be compared part by part. */
function isAlike(program: ts.Program, a: ts.Type, b: ts.Type): boolean {
  const checker = program.getTypeChecker();
  if (a.isIntersection() || b.isIntersection()) {
    const isPlain = (type: ts.Type): boolean =>
      type.isTypeParameter() || (isObject(checker, type) && !isBuiltIn(program, type));
    return (a.isIntersection() && b.isIntersection()) || [a, b].flatMap(factorsOf).every(isPlain);
  }
  if (a.isTypeParameter() && b.isTypeParameter()) return positionOf(a) === positionOf(b);
  if (has(a.flags & b.flags, ts.TypeFlags.UniqueESSymbol)) return a.symbol.name === b.symbol.name;
  if (!isObject(checker, a) || !isObject(checker, b)) {
    const [old, next] = [formulaOf(checker, a), formulaOf(checker, b)];
    return (
      old !== undefined && old.operator === next?.operator && old.operands.length === next.operands.length
    );
  }
  if (isBuiltIn(program, a) || isBuiltIn(program, b))
    return isSameBuiltIn(checker, a, b) || isViewOf(program, a, b) || isViewOf(program, b, a);
  const isClass = (type: ts.Type): boolean => targetOf(type).isClass();
  return !(isClass(a) || isClass(b)) || a.getSymbol()?.name === b.getSymbol()?.name;
}

/** Whether a built-in generic type offers less than another, as `Iterable<T>` does beside `T[]`. */
export function isViewOf(program: ts.Program, view: ts.Type, whole: ts.Type): boolean {
  const checker = program.getTypeChecker();
  const isGeneric = (type: ts.Type): boolean =>
    isBuiltIn(program, type) && !checker.isTupleType(type) && targetOf(type) !== type;
  if (!isGeneric(view) || !isGeneric(whole)) return false;
  const names = new Set(whole.getProperties().map(({ name }) => name));
  const isKeyed = (type: ts.Type): boolean => type.symbol.name.endsWith('Map');
  return isKeyed(view) === isKeyed(whole) && view.getProperties().every(({ name }) => names.has(name));
}
