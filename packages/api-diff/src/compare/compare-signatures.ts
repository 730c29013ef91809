import ts from 'typescript';
import { change, isBreak, moved, step, type Change, type Site } from './changes.js';
import { mentionsThis } from './compare-forms.js';
import { compareTypeParameters } from './compare-type-parameters.js';
import type { Comparer } from './comparer.js';
import { flip, INHERITED } from './flow.js';
import { has, hasModifier, isExtensible, isOpenClass, textOf } from './symbols.js';

/** The changes in how a type is called or constructed. */
export function compareSignatures(context: Comparer, before: ts.Type, after: ts.Type, site: Site): Change[] {
  const isProtected = ({ declaration }: ts.Signature): boolean =>
    hasModifier(declaration, ts.ModifierFlags.Protected);
  const bySubclass =
    isExtensible(before.getSymbol()) ||
    (isOpenClass(before.getSymbol()) && before.getConstructSignatures().some(isProtected));
  return [
    ...compareOverloads(context, before.getCallSignatures(), after.getCallSignatures(), site),
    ...compareOverloads(context, constructorsOf(before, bySubclass), constructorsOf(after, bySubclass), {
      ...step(site, '.constructor'),
      flow: bySubclass ? INHERITED : site.flow,
    }),
  ];
}

function constructorsOf(type: ts.Type, bySubclass: boolean): readonly ts.Signature[] {
  if (!bySubclass && hasModifier(type.getSymbol()?.valueDeclaration, ts.ModifierFlags.Abstract)) return [];
  const hidden = bySubclass ? ts.ModifierFlags.Private : ts.ModifierFlags.NonPublicAccessibilityModifier;
  return type.getConstructSignatures().filter(({ declaration }) => !hasModifier(declaration, hidden));
}

function compareOverloads(
  context: Comparer,
  before: readonly ts.Signature[],
  after: readonly ts.Signature[],
  parent: Site,
): Change[] {
  const isSingle = before.length === 1 && after.length === 1;
  const siteOf = (old?: ts.Signature, next?: ts.Signature): Site =>
    isSingle && !parent.path.endsWith('.constructor')
      ? parent
      : {
          ...parent,
          before: () => (old ? textOf(old.declaration) || '()' : null),
          after: () => (next ? textOf(next.declaration) || '()' : null),
        };
  const compare = (old: ts.Signature, next: ts.Signature): Change[] =>
    compareSignature(context, old, next, siteOf(old, next));

  /** The new overload that serves the calls of an old one. */
  function successorOf(old: ts.Signature, index: number): ts.Signature | undefined {
    // Several overloads may be written alike, so the one in the same place comes first.
    const same = isSingle
      ? after[0]
      : [...after.slice(index, index + 1), ...after].find(
          ({ declaration }) => textOf(declaration) === textOf(old.declaration),
        );
    if (same) return same;
    const options = after.map((next) => ({ next, found: context.apart(() => compare(old, next)) }));
    const best =
      options.find(({ found }) => found.length === 0) ?? options.find(({ found }) => !found.some(isBreak));
    return best?.next ?? (before.length === after.length ? after[index] : undefined);
  }

  const successors = before.map(successorOf);
  const changes = before.flatMap((old, index) => {
    const next = successors[index];
    if (next === undefined) return change('signature-removed', siteOf(old));
    // A call takes the first overload that fits.
    const rivals = after
      .slice(0, after.indexOf(next))
      .filter((other) => !successors.slice(0, index).includes(other));
    const shadow = rivals.find(
      (rival) =>
        mayTakeCalls(context, rival, old) &&
        context.apart(() => compareResults(context, old, rival, parent)).some(isBreak),
    );
    return [...compare(old, next), ...(shadow ? [change('signature-shadowed', siteOf(old, shadow))] : [])];
  });
  const added = after.filter((next) => !successors.includes(next));
  return [...changes, ...added.map((next) => change('signature-added', siteOf(undefined, next)))];
}

/** Whether some arguments fit both signatures. A generic parameter is taken to fit anything. */
function mayTakeCalls({ checker }: Comparer, rival: ts.Signature, old: ts.Signature): boolean {
  const partsOf = ({ type }: Parameter): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);
  const meet = (a: ts.Type, b: ts.Type): boolean =>
    a.isTypeParameter() ||
    b.isTypeParameter() ||
    checker.isTypeAssignableTo(a, b) ||
    checker.isTypeAssignableTo(b, a);
  return Array.from({ length: Math.max(rival.parameters.length, old.parameters.length) }, (_, index) => {
    const [a, b] = [parameterAt(checker, rival, index), parameterAt(checker, old, index)];
    if (a?.required !== true && b?.required !== true) return true;
    return a !== undefined && b !== undefined && partsOf(a).some((x) => partsOf(b).some((y) => meet(x, y)));
  }).every(Boolean);
}

function compareSignature(context: Comparer, old: ts.Signature, next: ts.Signature, site: Site): Change[] {
  const count = Math.max(old.parameters.length, next.parameters.length);
  const ownParameters = ({ typeParameters = [] }: ts.Signature): readonly ts.Type[] =>
    constructsSubject(context, old) ? [] : typeParameters;
  return [
    ...compareTypeParameters(context, ownParameters(old), ownParameters(next), site, 'signature'),
    ...compareReceivers(context, old, next, site),
    ...Array.from({ length: count }, (_, index) => compareParameter(context, old, next, index, site)).flat(),
    ...compareResults(context, old, next, site),
  ];
}

/** An exported class's type parameters and instances are compared as that class, and not again at its constructor. */
function constructsSubject({ subject }: Comparer, signature: ts.Signature): boolean {
  const { declaration } = signature;
  return (
    (declaration === undefined || ts.isConstructorDeclaration(declaration)) &&
    signature.getReturnType().getSymbol() === subject
  );
}

/** `this: void` and no `this` at all both take any receiver. */
function compareReceivers(
  { checker, compare }: Comparer,
  old: ts.Signature,
  next: ts.Signature,
  site: Site,
): Change[] {
  const receiverOf = ({ thisParameter }: ts.Signature): ts.Type => {
    const type = thisParameter && checker.getTypeOfSymbol(thisParameter);
    return type === undefined || type === checker.getVoidType() ? checker.getUnknownType() : type;
  };
  return compare(
    receiverOf(old),
    receiverOf(next),
    { ...step(site, '(this)'), flow: flip(site.flow) },
    'parameter',
  );
}

interface Parameter {
  readonly name: string;
  readonly type: ts.Type;
  readonly required: boolean;
  readonly rest: boolean;
}

function parameterAt(checker: ts.TypeChecker, signature: ts.Signature, index: number): Parameter | undefined {
  const nodes = signature.parameters.map(
    ({ valueDeclaration }) => valueDeclaration as ts.ParameterDeclaration,
  );
  const node = nodes[index] ?? nodes.find(({ dotDotDotToken }) => dotDotDotToken !== undefined);
  if (node === undefined) return undefined;
  const rest = node.dotDotDotToken !== undefined;
  // A tuple spreads into parameters of its own, so it is compared whole.
  const whole = checker.getTypeOfSymbol(signature.parameters[nodes.indexOf(node)] as ts.Symbol);
  const isTuple = rest && !checker.isArrayType(whole);
  const type = rest && !isTuple ? signature.getTypeParameterAtPosition(index) : whole;
  return {
    name: node.name.getText(),
    type,
    required: isTuple || (!rest && !checker.isOptionalParameter(node)),
    rest,
  };
}

function compareParameter(
  { checker, compare }: Comparer,
  before: ts.Signature,
  after: ts.Signature,
  index: number,
  parent: Site,
): Change[] {
  const [old, next] = [parameterAt(checker, before, index), parameterAt(checker, after, index)];
  const site = { ...step(parent, `(${(next ?? old)?.name ?? ''})`), flow: flip(parent.flow) };
  if (!old) return [change(next?.required === true ? 'parameter-added' : 'optional-parameter-added', site)];
  if (!next) return [change(old.required ? 'parameter-removed' : 'optional-parameter-removed', site)];
  return [
    ...(old.required === next.required
      ? []
      : [change(next.required ? 'parameter-narrowed' : 'parameter-widened', site)]),
    ...(old.rest && !after.parameters.some((_, at) => parameterAt(checker, after, at)?.rest === true)
      ? [change('optional-parameter-removed', site)]
      : []),
    ...compare(old.type, next.type, site, 'parameter', { added: !next.required, removed: !old.required }),
  ];
}

function compareResults(context: Comparer, old: ts.Signature, next: ts.Signature, parent: Site): Change[] {
  if (constructsSubject(context, old)) return [];
  const { checker, compare } = context;
  const site = step(parent, '()');
  const [oldGuard, newGuard] = [
    checker.getTypePredicateOfSignature(old),
    checker.getTypePredicateOfSignature(next),
  ];
  if (!oldGuard && newGuard) return [change('result-narrowed', site)];
  if (oldGuard && !newGuard) return [change('result-widened', site)];
  if (!oldGuard || !newGuard) return compareReturned(context, old, next, site);
  // A guard narrows in both branches, so its type may move in neither direction.
  const sameForm = oldGuard.kind === newGuard.kind && oldGuard.parameterIndex === newGuard.parameterIndex;
  const typeOf = ({ type }: ts.TypePredicate): ts.Type => type ?? checker.getVoidType();
  return sameForm && compare(typeOf(oldGuard), typeOf(newGuard), site, 'result').length === 0
    ? []
    : [change('result-changed', site)];
}

function compareReturned({ compare }: Comparer, old: ts.Signature, next: ts.Signature, site: Site): Change[] {
  const [before, after] = [old.getReturnType(), next.getReturnType()];
  const found = compare(before, after, site, 'result');
  // A function that must return `void` may return anything, and one that must return `void | Promise<void>` may not.
  const takesAll = ({ flags }: ts.Type): boolean =>
    has(flags, ts.TypeFlags.Void | ts.TypeFlags.Any | ts.TypeFlags.Unknown);
  if (has(before.flags, ts.TypeFlags.Void) && !takesAll(after) && site.flow.gives.length > 0)
    return moved(true, found.some(isBreak), site, 'result');
  const [wasThis, isThis] = [old, next].map(({ declaration }) => mentionsThis(declaration?.type));
  return wasThis === isThis || found.some(isBreak)
    ? found
    : [...found, ...moved(isThis === true, wasThis === true, site, 'result')];
}
