import ts from 'typescript';
import { change, step, type Change, type Site } from './changes.js';
import { compareForms } from './compare-forms.js';
import { compareSignatures } from './compare-signatures.js';
import type { Comparer } from './comparer.js';
import { flowInAbstractClass } from './find-flows.js';
import { flip, merge } from './flow.js';
import { membersOf, STRING_INDEX, type Member } from './members.js';
import { has, hasModifier, hasTag, isExtensible, isOpenClass, textOfType } from './symbols.js';
import { isAny, partsOf, targetOf } from './type-shapes.js';

/** The changes in the members and the signatures of an object type. */
export function compareMembers(context: Comparer, before: ts.Type, after: ts.Type, parent: Site): Change[] {
  const { checker } = context;
  const [oldMembers, newMembers] = [membersOf(checker, before), membersOf(checker, after)];
  const isFinal = targetOf(before).isClass() || isSealed(targetOf(before));
  const hasSubclasses = isExtensible(before.getSymbol());
  const isVisible = (member: Member | undefined): boolean =>
    member?.access === 'public' || (isOpenClass(before.getSymbol()) && member?.access === 'protected');

  // A member's declaration says all about it, unless type arguments or a base type have a say too.
  const isDeclared = before.isClassOrInterface() && after.isClassOrInterface();
  const isUnchanged = (old?: Member, next?: Member): boolean =>
    isDeclared &&
    old?.symbol !== undefined &&
    next?.symbol !== undefined &&
    !old.inherited &&
    !next.inherited &&
    context.isUnchanged(old.symbol, next.symbol);

  const changes = [...new Set([...oldMembers.keys(), ...newMembers.keys()])].flatMap((name) => {
    const [old, next] = [oldMembers.get(name), newMembers.get(name)];
    if (isUnchanged(old, next)) return [];
    const isForSubclasses = hasSubclasses || (old ?? next)?.access === 'protected';
    const flow = isForSubclasses ? flowInAbstractClass((old ?? next)?.node) : parent.flow;
    const site = { ...siteOf(checker, parent, name, old, next), flow };
    if (old && isVisible(old)) {
      if (old.access === 'protected' && !isVisible(next)) return change('protected-member-removed', site);
      if (!next || (old.access === 'public' && next.access !== 'public'))
        return change('member-removed', site);
      // Whoever takes a field that can be assigned may also give it.
      const at = isFinal && old.assignable ? { ...site, flow: merge(flow, flip(flow)) } : site;
      return [
        ...compareForms(before, old, next, site),
        ...compareMember(context, old, next, at, hasSubclasses),
      ];
    }
    if (!next || (old && !isVisible(next))) return [];
    if (isFinal && !(hasSubclasses && isAbstract(next))) return change('class-member-added', site);
    if (!next.optional) return change('member-added', site);
    if (has(next.type.flags, ts.TypeFlags.Undefined) && flow.takes.length > 0)
      return change('marker-added', site);
    // Under an index signature the name was in use already, with that signature's type.
    const anyKey = oldMembers.get(STRING_INDEX)?.type;
    return change(
      anyKey && !checker.isTypeAssignableTo(anyKey, next.type) ? 'type-narrowed' : 'optional-member-added',
      site,
    );
  });
  const isInterface = (type: ts.Type): boolean => targetOf(type).isClassOrInterface();
  const fitsNoIndex = !isInterface(before) && isInterface(after) && !newMembers.has(STRING_INDEX);
  if (fitsNoIndex && parent.flow.takes.length > 0 && before.getCallSignatures().length === 0)
    changes.push(change('made-interface', parent));
  return [...changes, ...compareSignatures(context, before, after, parent)];
}

function siteOf(checker: ts.TypeChecker, parent: Site, name: string, old?: Member, next?: Member): Site {
  const site = step(parent, `.${name}`);
  // If both are written alike, a type argument differs, which only the member's own type shows.
  const textOf = (member?: Member): string | null =>
    member && old?.text() === next?.text()
      ? `${name}: ${textOfType(checker, member.type)}`
      : (member?.text() ?? null);
  const placeOf = (member?: Member): string =>
    `${member?.node?.getSourceFile().fileName ?? ''}@${member?.node?.pos ?? ''}`;
  return {
    ...site,
    before: () => textOf(old),
    after: () => textOf(next),
    origin: old?.node === next?.node ? site.origin : `${placeOf(old)} ${placeOf(next)}`,
    inherited: parent.inherited || (next ?? old)?.inherited === true,
  };
}

function compareMember(
  { checker, compare }: Comparer,
  old: Member,
  next: Member,
  site: Site,
  hasSubclasses: boolean,
): Change[] {
  const [isMadeOptional, isMadeRequired] = [next.optional && !old.optional, old.optional && !next.optional];
  const acceptsUndefined = ({ type }: Member): boolean =>
    partsOf(checker, type).includes(checker.getUndefinedType());
  const losesUndefined =
    old.optional &&
    next.optional &&
    acceptsUndefined(old) &&
    !acceptsUndefined(next) &&
    !has(next.type.flags, ts.TypeFlags.Any | ts.TypeFlags.Unknown);
  const lenience = { added: isMadeOptional, removed: isMadeRequired || losesUndefined };
  return [
    ...(losesUndefined ? [change('undefined-removed', site)] : []),
    ...(isMadeOptional ? [change('member-made-optional', site)] : []),
    ...(isMadeRequired ? [change('member-made-required', site)] : []),
    ...(hasSubclasses && isAbstract(next) && !isAbstract(old) ? [change('member-made-abstract', site)] : []),
    ...(old.assignable && !next.assignable ? [change('member-made-readonly', site)] : []),
    ...(next.deprecated && !old.deprecated ? [change('deprecated', site)] : []),
    // Only an index signature of `any` accepts an instance of a class or an interface.
    ...(site.path.endsWith(STRING_INDEX) && isAny(old.type) && has(next.type.flags, ts.TypeFlags.Unknown)
      ? [change('type-narrowed', site)]
      : []),
    ...compare(old.type, next.type, site, 'type', lenience),
    ...(old.assignable && next.assignable && (old.setterType ?? next.setterType)
      ? compare(
          old.setterType ?? old.type,
          next.setterType ?? next.type,
          { ...step(site, '(value)'), flow: { gives: ['callers'], takes: [] } },
          'parameter',
        )
      : []),
  ];
}

function isAbstract({ node }: Member): boolean {
  return hasModifier(node, ts.ModifierFlags.Abstract);
}

function isSealed(type: ts.Type): boolean {
  const symbol = type.getSymbol();
  return symbol !== undefined && type.isClassOrInterface() && hasTag(symbol, 'sealed');
}
