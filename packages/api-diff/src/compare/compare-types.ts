import ts from 'typescript';
import { change, moved, type Change, type Role, type Site } from './changes.js';
import { compareMembers } from './compare-members.js';
import type { Comparer, Lenience } from './comparer.js';
import { keyOf } from './flow.js';
import { isViewOf, pairParts } from './pair-parts.js';
import { has, isFromLibrary, isStandardSchema } from './symbols.js';
import {
  factorsOf,
  formulaOf,
  instanceOf,
  isAny,
  isBuiltIn,
  isComputed,
  isObject,
  isSameBuiltIn,
  partsOf,
  referenceOf,
  targetOf,
  untagged,
  type Instance,
} from './type-shapes.js';
import type { Variance } from './variance.js';

/** What the comparers of all exports share. */
export interface Shared {
  readonly program: ts.Program;
  readonly variance: Variance;
  /** The new version of each exported type. */
  readonly successors: ReadonlyMap<ts.Symbol, ts.Symbol>;
  readonly isUnchanged: Comparer['isUnchanged'];
}

// Past these, the rest of an export is `unclassified`. They stop a type that grows under no name of its own.
const MAX_STEPS = 50_000;
const MAX_DEPTH = 300;
/** How often a utility type of the standard library is opened inside itself, as in a `Record` of `Record`s. */
const MAX_NESTING = 3;

/**
 * Compares the types of one export part by part, and leaves only the leaves to the compiler. Assignability alone would
 * miss a removed optional member and anything inside the parameters of a method, and cannot relate type parameters.
 *
 * It ends, because a pair of declarations is never opened inside itself: there, only their arguments are compared.
 */
export function comparer(
  { program, variance, successors, isUnchanged }: Shared,
  subject: ts.Symbol,
  path: string,
): Comparer {
  const checker = program.getTypeChecker();
  const bound = new Map<ts.Type, ts.Type>();
  const ids = new Map<unknown, number>();
  const idOf = (thing: unknown): number => ids.get(thing) ?? ids.set(thing, ids.size).size - 1;
  const open: string[] = [];
  const seen = new Set<string>();
  /** How to undo each addition to `seen` and `bound`, for `apart`. */
  const journal: (() => void)[] = [];
  let steps = 0;

  const self: Comparer = {
    checker,
    subject,
    isUnchanged,
    compare,
    bind(parameter, type) {
      const before = bound.get(parameter) ?? parameter;
      journal.push(() => bound.set(parameter, before));
      bound.set(parameter, type);
    },
    apart(work) {
      const { length } = journal;
      const changes = work();
      for (const undo of journal.splice(length).reverse()) undo();
      return changes;
    },
  };
  const resolved = (type: ts.Type): ts.Type => bound.get(untagged(type)) ?? untagged(type);

  function compare(old: ts.Type, next: ts.Type, site: Site, role: Role, lenience: Lenience = {}): Change[] {
    if (old === next) return [];
    const work = (): Change[] => compareUnions(old, next, site, role, lenience);
    return old.isUnion() && old.aliasTypeArguments ? once(old, next, site, role, work) : work();
  }

  /** Any other type is a union of one. */
  function compareUnions(old: ts.Type, next: ts.Type, site: Site, role: Role, lenience: Lenience): Change[] {
    const parts = (type: ts.Type): ts.Type[] =>
      partsOf(checker, type).flatMap((part) => partsOf(checker, resolved(part)));
    const [before, after] = [parts(old), parts(next)];
    const { pairs, gone, come } = pairParts(program, before, after);
    if (pairs.length + gone.length + come.length === 0) return [];
    if (++steps > MAX_STEPS || open.length > MAX_DEPTH || come.some(isAny))
      return [change('unclassified', site)];
    if ([...gone, ...come].some((part) => formulaOf(checker, part))) return [change('unclassified', site)];
    if (gone.some(isAny)) return moved(!has(next.flags, ts.TypeFlags.Unknown), true, site, role);

    const isLeftOut = (part: ts.Type, others: ts.Type[], whole: ts.Type, lenient = false): boolean =>
      has(part.flags, ts.TypeFlags.Undefined)
        ? !lenient && !others.some((other) => checker.isTypeAssignableTo(part, other))
        : ![...others, whole].some((other) => checker.isTypeAssignableTo(part, other));
    const narrowed = gone.some((part) => isLeftOut(part, after, next, lenience.removed));
    const widened = come.some((part) => isLeftOut(part, before, old, lenience.added));
    return [
      ...pairs.flatMap(([a, b]) => comparePair(a, b, site, role)),
      ...moved(narrowed, widened, site, role),
    ];
  }

  function comparePair(a: ts.Type, b: ts.Type, site: Site, role: Role): Change[] {
    if (a.isIntersection() || b.isIntersection()) {
      const others = (type: ts.Type): ts.Type[] =>
        factorsOf(type)
          .map(resolved)
          .filter((factor) => !isObject(checker, factor));
      const { pairs, gone, come } = pairParts(program, others(a), others(b));
      return [
        ...pairs.flatMap(([x, y]) => comparePair(x, y, site, role)),
        ...moved(come.length > 0, gone.length > 0, site, role),
        ...once(a, b, site, role, () => compareMembers(self, a, b, site)),
      ];
    }
    const byArguments = (): Change[] =>
      compareArguments(referenceOf(checker, a), referenceOf(checker, b), site, role);
    if (isBuiltIn(program, a)) {
      const isSame = isSameBuiltIn(checker, a, b);
      return [
        ...moved(!isSame && !isViewOf(program, b, a), !isSame && !isViewOf(program, a, b), site, role),
        ...once(a, b, site, role, byArguments),
      ];
    }
    if (isStandardSchema(a) && targetOf(a) !== a && targetOf(a) === targetOf(b)) return byArguments();
    if (isObject(checker, a)) return once(a, b, site, role, () => compareMembers(self, a, b, site));

    // Nothing says which way a change inside a computed type goes.
    const [before = [], after = []] = [a, b].map((type) => formulaOf(checker, type)?.operands);
    const inner = once(a, b, site, role, () =>
      before.flatMap((operand, index) => compare(operand, after[index] ?? operand, site, role)),
    );
    return inner.length > 0 ? [change('unclassified', site)] : [];
  }

  /** Opens a pair of types, unless it or its declarations have been opened already. */
  function once(a: ts.Type, b: ts.Type, site: Site, role: Role, work: () => Change[]): Change[] {
    const keyFor = (x: unknown, y: unknown): string => `${idOf(x)} ${idOf(y)} ${keyOf(site.flow)}`;
    const [old, next] = [instanceOf(checker, a), instanceOf(checker, b)];
    // Such a type is shared by unrelated sites, so each of them reports its own change.
    const isShared = old.generic === undefined || isFromLibrary(program, old.generic);
    const [instances, declarations] = [keyFor(a, b), keyFor(old.generic ?? a, next.generic ?? b)];
    if (seen.has(instances) || isSameInstance(old, next)) return [];
    seen.add(instances);
    journal.push(() => seen.delete(instances));
    const isNested = open.filter((key) => key === declarations).length >= (isShared ? MAX_NESTING : 1);
    const isExport = isReportedElsewhere(old, next, site) && !isComputed(checker, a);
    open.push(declarations);
    const byArguments = (): Change[] => compareArguments(old, next, site, role);
    const isAlike = isWrittenAlike(old, next) && self.apart(byArguments).length === 0;
    const changes = isAlike ? [] : isNested || isExport ? byArguments() : work();
    open.pop();
    if (isShared && changes.length > 0) seen.delete(instances);
    return changes;
  }

  /** `link` cannot replace every mention of an export, such as `this`. Its changes are still reported at the export. */
  function isReportedElsewhere({ generic, args }: Instance, next: Instance, site: Site): boolean {
    const successor = generic && successors.get(generic);
    const isSubject = generic === subject && site.path === path;
    // A new type parameter's argument has nothing to be compared with, so such a type must be opened.
    return (
      successor !== undefined &&
      [generic, successor].includes(next.generic) &&
      args.length === next.args.length &&
      !isSubject
    );
  }

  /** Whether both are named types that only their arguments could tell apart. */
  function isWrittenAlike({ generic, args }: Instance, next: Instance): boolean {
    const isNamed = (symbol?: ts.Symbol): symbol is ts.Symbol =>
      has(symbol?.flags ?? 0, ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias);
    return (
      isNamed(generic) &&
      isNamed(next.generic) &&
      generic !== next.generic &&
      args.length === next.args.length &&
      isUnchanged(generic, next.generic)
    );
  }

  /** Two instances of one declaration can differ only in their arguments. */
  function isSameInstance({ generic, args }: Instance, next: Instance): boolean {
    const isSame = (argument: ts.Type, index: number): boolean =>
      resolved(argument) === resolved(next.args[index] as ts.Type);
    return (
      generic === next.generic && args.length > 0 && args.length === next.args.length && args.every(isSame)
    );
  }

  function compareArguments({ generic, args }: Instance, next: Instance, site: Site, role: Role): Change[] {
    return args.flatMap((argument, index) => {
      const flow = generic ? variance.through(generic, index, site.flow) : site.flow;
      return compare(argument, next.args[index] ?? argument, { ...site, flow }, role);
    });
  }

  return self;
}
