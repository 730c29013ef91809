import ts from 'typescript';
import { change, moved, step, type Change, type Site } from './changes.js';
import type { Comparer } from './comparer.js';
import { flip, IMPLEMENTED, merge } from './flow.js';
import { hasModifier } from './symbols.js';

/**
 * The changes in the type parameters of a named type or a signature. It also binds each new parameter to the old one
 * in its place, so call it before anything that mentions them is compared.
 */
export function compareTypeParameters(
  context: Comparer,
  before: readonly ts.Type[],
  after: readonly ts.Type[],
  parent: Site,
  owner: 'type' | 'signature',
): Change[] {
  const { checker, bind, compare } = context;
  const declarationOf = ({ symbol }: ts.Type): ts.TypeParameterDeclaration | undefined =>
    symbol.declarations?.[0] as ts.TypeParameterDeclaration | undefined;
  const isConst = (type: ts.Type): boolean => hasModifier(declarationOf(type), ts.ModifierFlags.Const);
  const defaultOf = (type: ts.Type): ts.Type | undefined => type.getDefault();
  const boundOf = (type: ts.Type): ts.Type => {
    const node = declarationOf(type)?.constraint;
    return node ? checker.getTypeFromTypeNode(node) : checker.getUnknownType();
  };
  // A call infers its arguments, and a mention of a type takes the defaults.
  const standInFor = (type: ts.Type): ts.Type =>
    (owner === 'type' ? defaultOf(type) : undefined) ?? boundOf(type);
  for (const [index, next] of after.entries()) bind(next, before[index] ?? standInFor(next));
  for (const old of before.slice(after.length)) bind(old, standInFor(old));

  // Whoever mentions a type gives its arguments.
  const flow =
    owner === 'signature'
      ? flip(parent.flow)
      : { gives: merge(parent.flow, flip(parent.flow)).gives, takes: [] };
  return Array.from({ length: Math.max(before.length, after.length) }, (_, index) => {
    const [old, next] = [before[index], after[index]];
    const site = step(parent, `<${(next ?? old)?.symbol.name ?? ''}>`);
    if (!next) return [change('type-parameter-removed', site)];
    const [oldDefault, newDefault] = [old && defaultOf(old), defaultOf(next)];
    if (!old && owner === 'signature' && (before.length === 0 || newDefault))
      return [change('made-generic', site)];
    if (!old) return [change(newDefault ? 'optional-type-parameter-added' : 'type-parameter-added', site)];

    // Only the direction of a bound counts. Were it a contract's result, less would break one side and more the other.
    const inside = context.apart(() =>
      compare(boundOf(old), boundOf(next), { ...site, flow: IMPLEMENTED }, 'bound'),
    );
    const narrowed = inside.some((one) => one.breaksImplementors);
    const widened = inside.some((one) => one.breaksCallers);
    const changes = moved(narrowed, widened, { ...site, flow }, 'bound');
    // It changes what each call infers, in either direction.
    if (isConst(old) !== isConst(next)) changes.push(change('unclassified', site));
    if (!oldDefault) return newDefault ? [...changes, change('type-default-added', site)] : changes;
    const isSame =
      newDefault && context.apart(() => compare(oldDefault, newDefault, site, 'type')).length === 0;
    return isSame === true ? changes : [...changes, change('type-default-changed', site)];
  }).flat();
}
