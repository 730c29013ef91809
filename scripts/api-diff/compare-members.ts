import ts from 'typescript';
import { change, type Change, type Site } from './changes.js';
import { compareSignatures } from './compare-signatures.js';
import type { Comparer } from './compare-types.js';
import { has, hasModifier, hasTag, textOf } from './symbols.js';

/** A property, a method or an index signature. */
interface Member {
  readonly type: ts.Type;
  readonly text: string;
  readonly optional: boolean;
  readonly assignable: boolean;
  readonly hidden: boolean;
  readonly deprecated: boolean;
}

const STRING_INDEX = '[string]';

/** The changes in the members and the signatures of an object type. */
export function compareMembers(context: Comparer, before: ts.Type, after: ts.Type, parent: Site): Change[] {
  const [oldMembers, newMembers] = [membersOf(context.checker, before), membersOf(context.checker, after)];
  const isFinal = before.isClass() || isSealed(before);
  const changes = [...new Set([...oldMembers.keys(), ...newMembers.keys()])].flatMap((name) => {
    const [old, next] = [oldMembers.get(name), newMembers.get(name)];
    const site = {
      ...parent,
      path: `${parent.path}.${name}`,
      before: old?.text ?? null,
      after: next?.text ?? null,
    };
    if (old && !old.hidden) {
      if (!next || next.hidden) return change('member-removed', site);
      // Callers give a value to a field that they can assign.
      const flow = isFinal && old.assignable ? { ...site.flow, gives: site.flow.takes } : site.flow;
      return compareMember(context, old, next, { ...site, flow });
    }
    if (!next || (old && next.hidden)) return [];
    if (isFinal) return change('class-member-added', site);
    if (!next.optional) return change('member-added', site);
    // Under an index signature the name was in use already, with that signature's type.
    const anyKey = oldMembers.get(STRING_INDEX)?.type;
    return change(
      anyKey && !context.checker.isTypeAssignableTo(anyKey, next.type)
        ? 'type-narrowed'
        : 'optional-member-added',
      site,
    );
  });
  return [...changes, ...compareSignatures(context, before, after, parent)];
}

function compareMember({ compare }: Comparer, old: Member, next: Member, site: Site): Change[] {
  return [
    ...(old.optional === next.optional
      ? []
      : [change(next.optional ? 'member-made-optional' : 'member-made-required', site)]),
    ...(old.assignable && !next.assignable ? [change('member-made-readonly', site)] : []),
    ...(next.deprecated && !old.deprecated ? [change('deprecated', site)] : []),
    ...compare(old.type, next.type, site, 'type', old.optional || next.optional),
  ];
}

function isSealed(type: ts.Type): boolean {
  const symbol = type.getSymbol();
  return symbol !== undefined && type.isClassOrInterface() && hasTag(symbol, 'sealed');
}

function membersOf(checker: ts.TypeChecker, owner: ts.Type): Map<string, Member> {
  const members = new Map<string, Member>();
  for (const symbol of owner.getProperties().filter(({ flags }) => !has(flags, ts.SymbolFlags.Prototype))) {
    const type = checker.getTypeOfSymbol(symbol);
    const [node] = symbol.declarations ?? [];
    const name =
      symbol.name.startsWith('__@') || symbol.name.startsWith('__#')
        ? checker.symbolToString(symbol)
        : symbol.name;
    const isFunction = type.getNonNullableType().getCallSignatures().length > 0;
    const isGetter = (symbol.flags & ts.SymbolFlags.Accessor) === (ts.SymbolFlags.GetAccessor as number);
    members.set(name, {
      type,
      text: node ? textOf(...(symbol.declarations ?? [])) : `${name}: ${checker.typeToString(type)}`,
      optional: has(symbol.flags, ts.SymbolFlags.Optional),
      assignable:
        !isFunction &&
        !isGetter &&
        !hasModifier(node, ts.ModifierFlags.Readonly) &&
        !isMappedReadonly(symbol),
      hidden: name.startsWith('#') || hasModifier(node, ts.ModifierFlags.NonPublicAccessibilityModifier),
      deprecated: hasTag(symbol, 'deprecated'),
    });
  }
  for (const { keyType, type, isReadonly } of checker.getIndexInfosOfType(owner)) {
    const name = `[${checker.typeToString(keyType)}]`;
    const text = `${name}: ${checker.typeToString(type)}`;
    members.set(name, {
      type,
      text,
      optional: false,
      assignable: !isReadonly,
      hidden: false,
      deprecated: false,
    });
  }
  return members;
}

/** Whether `Readonly<T>` or the like made the member read-only. The compiler has no public way to ask. */
function isMappedReadonly(symbol: ts.Symbol): boolean {
  const READONLY = 8;
  return has((symbol as { links?: { checkFlags?: number } }).links?.checkFlags ?? 0, READONLY);
}
