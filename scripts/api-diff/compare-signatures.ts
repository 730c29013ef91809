import ts from 'typescript';
import { change, flip, isBreak, type Change, type Site } from './changes.js';
import type { Comparer } from './compare-types.js';
import { hasModifier, textOf } from './symbols.js';

/** The changes in how a type is called or constructed. Property and method syntax are judged alike. */
export function compareSignatures(context: Comparer, before: ts.Type, after: ts.Type, site: Site): Change[] {
  return [
    ...compareOverloads(context, before.getCallSignatures(), after.getCallSignatures(), site),
    ...compareOverloads(context, constructorsOf(before), constructorsOf(after), {
      ...site,
      path: `${site.path}.constructor`,
    }),
  ];
}

/** The compiler cannot relate type parameters, so any change in their number, bounds or defaults is a break. */
export function compareTypeParameters(
  before: ts.Node | undefined,
  after: ts.Node | undefined,
  site: Site,
): Change[] {
  const [old, next] = [before, after].map((node) =>
    JSON.stringify(
      (node as ts.SignatureDeclaration | undefined)?.typeParameters?.map((parameter) => [
        textOf(parameter.constraint),
        textOf(parameter.default),
      ]),
    ),
  );
  return old === next ? [] : [change('unclassified', site)];
}

function constructorsOf(type: ts.Type): readonly ts.Signature[] {
  if (hasModifier(type.getSymbol()?.valueDeclaration, ts.ModifierFlags.Abstract)) return [];
  return type
    .getConstructSignatures()
    .filter(({ declaration }) => !hasModifier(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier));
}

function compareOverloads(
  context: Comparer,
  before: readonly ts.Signature[],
  after: readonly ts.Signature[],
  parent: Site,
): Change[] {
  const siteOf = (old?: ts.Signature, next?: ts.Signature): Site => {
    const isOwnText = before.length === 1 && after.length === 1 && !parent.path.endsWith('.constructor');
    return isOwnText
      ? parent
      : {
          ...parent,
          before: old ? textOf(old.declaration) || '()' : null,
          after: next ? textOf(next.declaration) || '()' : null,
        };
  };
  const unmatched = new Set(after);
  const changes = before.flatMap((old, index) => {
    const options = after.map((next) => ({
      next,
      found: compareSignature(context, old, next, siteOf(old, next)),
    }));
    const best =
      options.find(({ found }) => found.length === 0) ??
      options.find(({ found }) => !found.some(isBreak)) ??
      (before.length === after.length ? options[index] : undefined);
    if (best === undefined) return change('signature-removed', siteOf(old));
    unmatched.delete(best.next);
    return best.found;
  });
  return [...changes, ...[...unmatched].map((next) => change('signature-added', siteOf(undefined, next)))];
}

function compareSignature(context: Comparer, old: ts.Signature, next: ts.Signature, site: Site): Change[] {
  const count = Math.max(old.parameters.length, next.parameters.length);
  const receiver = ({ thisParameter }: ts.Signature): string =>
    textOf((thisParameter?.valueDeclaration as ts.ParameterDeclaration | undefined)?.type) || 'void';
  return [
    ...compareTypeParameters(old.declaration, next.declaration, site),
    ...(receiver(old) === receiver(next) ? [] : [change('unclassified', site)]),
    ...Array.from({ length: count }, (_, index) => compareParameter(context, old, next, index, site)).flat(),
    ...compareResults(context, old, next, site),
  ];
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
  const whole = checker.getTypeAtLocation(node);
  const isTuple = rest && checker.isTupleType(whole);
  const type = isTuple ? whole : signature.getTypeParameterAtPosition(index);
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
  const site = { ...parent, path: `${parent.path}(${(next ?? old)?.name ?? ''})`, flow: flip(parent.flow) };
  if (!old) return [change(next?.required === true ? 'parameter-added' : 'optional-parameter-added', site)];
  if (!next) return [change(old.required ? 'parameter-removed' : 'optional-parameter-removed', site)];
  return [
    ...(old.required === next.required
      ? []
      : [change(next.required ? 'parameter-narrowed' : 'parameter-widened', site)]),
    ...(old.rest && !after.parameters.some((_, at) => parameterAt(checker, after, at)?.rest === true)
      ? [change('optional-parameter-removed', site)]
      : []),
    ...compare(old.type, next.type, site, 'parameter', !old.required || !next.required),
  ];
}

function compareResults(
  { checker, compare }: Comparer,
  old: ts.Signature,
  next: ts.Signature,
  parent: Site,
): Change[] {
  // What a class's constructor makes is compared as the class.
  if (old.declaration === undefined || ts.isConstructorDeclaration(old.declaration)) return [];
  const site = { ...parent, path: `${parent.path}()` };
  const [oldGuard, newGuard] = [
    checker.getTypePredicateOfSignature(old),
    checker.getTypePredicateOfSignature(next),
  ];
  if (!oldGuard && newGuard) return [change('result-narrowed', site)];
  if (oldGuard && !newGuard) return [change('result-widened', site)];
  if (!oldGuard || !newGuard) return compare(old.getReturnType(), next.getReturnType(), site, 'result');
  // A guard narrows in both branches, so its type may move in neither direction.
  const sameForm = oldGuard.kind === newGuard.kind && oldGuard.parameterIndex === newGuard.parameterIndex;
  const typeOf = ({ type }: ts.TypePredicate): ts.Type => type ?? checker.getVoidType();
  return sameForm && compare(typeOf(oldGuard), typeOf(newGuard), site, 'result').length === 0
    ? []
    : [change('result-changed', site)];
}
