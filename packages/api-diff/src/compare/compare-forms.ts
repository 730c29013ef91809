// Changes that leave a member's type as it was, and still matter to whoever overrides or implements it.
import ts from 'typescript';
import { change, type Change, type Site } from './changes.js';
import type { Member } from './members.js';
import { hasModifier, isOpenClass } from './symbols.js';
import { targetOf } from './type-shapes.js';

type Form = 'method' | 'accessor' | 'property';

export function compareForms(owner: ts.Type, old: Member, next: Member, site: Site): Change[] {
  const [was, is] = [formOf(old), formOf(next)];
  if (was === is) return [];
  if (
    targetOf(owner).isClass() &&
    [old, next].every(({ node }) => node !== undefined && ts.isClassLike(node.parent))
  ) {
    // A subclass may put a property in place of a method, and either of the other two in place of an abstract one.
    const isAbstract = hasModifier(next.node, ts.ModifierFlags.Abstract);
    const isAllowed =
      (was === 'property' && is === 'method') || (isAbstract && was !== 'method' && is !== 'method');
    return !isAllowed && canBeExtended(owner.getSymbol()) ? [change('member-form-changed', site)] : [];
  }
  const hasParameters = old.type
    .getNonNullableType()
    .getCallSignatures()
    .some(({ parameters }) => parameters.length > 0);
  return was === 'method' && hasParameters && site.flow.gives.length > 0
    ? [change('method-made-property', site)]
    : [];
}

function formOf({ node }: Member): Form {
  if (node && (ts.isMethodDeclaration(node) || ts.isMethodSignature(node))) return 'method';
  return node && ts.isAccessor(node) ? 'accessor' : 'property';
}

function canBeExtended(symbol: ts.Symbol | undefined): boolean {
  const constructor = symbol?.members?.get(ts.InternalSymbolName.Constructor)?.declarations?.[0];
  return isOpenClass(symbol) && !hasModifier(constructor, ts.ModifierFlags.Private);
}

/** Whether a type mentions `this`, which the compiler replaces with the owner, although it stands for any subtype. */
export function mentionsThis(node: ts.Node | undefined): boolean {
  return node !== undefined && (ts.isThisTypeNode(node) || (node.forEachChild(mentionsThis) ?? false));
}
