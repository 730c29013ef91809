import ts from 'typescript';
import { has, hasModifier, hasTag, textOf, textOfType } from './symbols.js';
import { factorsOf, isObject } from './type-shapes.js';

/** A property, a method or an index signature. */
export interface Member {
  readonly type: ts.Type;
  /** What a setter accepts, if that differs from `type`. */
  readonly setterType?: ts.Type | undefined;
  /** A property or a method has one, and an index signature has none. */
  readonly symbol?: ts.Symbol;
  readonly node: ts.Declaration | undefined;
  readonly text: () => string;
  readonly access: 'public' | 'protected' | 'private';
  readonly optional: boolean;
  readonly assignable: boolean;
  readonly deprecated: boolean;
  /** Whether another type declares it. */
  readonly inherited: boolean;
}

export const STRING_INDEX = '[string]';

/** The members of a type by name. Those of a type parameter or a primitive in an intersection are not its own. */
export function membersOf(checker: ts.TypeChecker, type: ts.Type): Map<string, Member> {
  const objects = factorsOf(type).filter((factor) => isObject(checker, factor));
  const owners = objects.length === factorsOf(type).length ? [type] : objects;
  return new Map(owners.flatMap((owner) => [...propertiesOf(checker, owner), ...indexesOf(checker, owner)]));
}

function propertiesOf(checker: ts.TypeChecker, owner: ts.Type): [string, Member][] {
  const symbols = owner.getProperties().filter(({ flags }) => !has(flags, ts.SymbolFlags.Prototype));
  return symbols.map((symbol) => {
    const type = checker.getTypeOfSymbol(symbol);
    const [node] = symbol.declarations ?? [];
    const name = /^__[@#]/.test(symbol.name) ? checker.symbolToString(symbol) : symbol.name;
    const isFunction = type.getNonNullableType().getCallSignatures().length > 0;
    const isGetter = (symbol.flags & ts.SymbolFlags.Accessor) === (ts.SymbolFlags.GetAccessor as number);
    const isPrivate = name.startsWith('#') || hasModifier(node, ts.ModifierFlags.Private);
    const isReadonly = hasModifier(node, ts.ModifierFlags.Readonly) || isMappedReadonly(symbol);
    const member: Member = {
      type,
      symbol,
      setterType: setterTypeOf(checker, symbol),
      node,
      text: () => (node ? textOf(...(symbol.declarations ?? [])) : `${name}: ${textOfType(checker, type)}`),
      access: isPrivate ? 'private' : hasModifier(node, ts.ModifierFlags.Protected) ? 'protected' : 'public',
      optional: has(symbol.flags, ts.SymbolFlags.Optional),
      assignable: !isFunction && !isGetter && !isReadonly,
      deprecated: hasTag(symbol, 'deprecated'),
      inherited:
        owner.getSymbol()?.declarations?.some((declaration) => declaration === node?.parent) !== true,
    };
    return [name, member];
  });
}

function setterTypeOf(checker: ts.TypeChecker, { declarations = [] }: ts.Symbol): ts.Type | undefined {
  const read = declarations.find(ts.isGetAccessor)?.type;
  const written = declarations.find(ts.isSetAccessor)?.parameters[0]?.type;
  return read && written && textOf(read) !== textOf(written)
    ? checker.getTypeFromTypeNode(written)
    : undefined;
}

function indexesOf(checker: ts.TypeChecker, owner: ts.Type): [string, Member][] {
  return checker.getIndexInfosOfType(owner).map(({ keyType, type, isReadonly, declaration }) => {
    const name = `[${checker.typeToString(keyType)}]`;
    const text = (): string => `${name}: ${textOfType(checker, type)}`;
    const flags = { optional: false, assignable: !isReadonly, deprecated: false, inherited: false };
    return [name, { type, node: declaration, text, access: 'public', ...flags }];
  });
}

/** Whether `Readonly<T>` or the like made the member read-only. The compiler has no public way to ask. */
function isMappedReadonly(symbol: ts.Symbol): boolean {
  const READONLY = 8;
  return has((symbol as { links?: { checkFlags?: number } }).links?.checkFlags ?? 0, READONLY);
}
