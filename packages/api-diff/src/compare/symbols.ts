import ts from 'typescript';

/** What a module offers under one name. */
export interface Export {
  readonly symbol: ts.Symbol;
  /** False for a type, and for a value exported with `export type`. */
  readonly isValue: boolean;
  readonly isType: boolean;
  readonly deprecated: boolean;
}

/** The prefix that `link` puts before a name. */
const LINK = /import\("old-entry-\d+"\)\./g;

export function has(flags: number, wanted: number): boolean {
  return (flags & wanted) !== 0;
}

export function hasTag(symbol: ts.Symbol, tag: string): boolean {
  return (
    symbol.declarations?.some((node) => ts.getJSDocTags(node).some(({ tagName }) => tagName.text === tag)) ??
    false
  );
}

export function hasModifier(node: ts.Declaration | undefined, modifiers: ts.ModifierFlags): boolean {
  return node !== undefined && has(ts.getCombinedModifierFlags(node), modifiers);
}

/** Whether the standard library declares it. */
export function isFromLibrary(program: ts.Program, symbol: ts.Symbol): boolean {
  return (
    symbol.declarations?.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile())) ?? false
  );
}

/** An abstract class that is not `@sealed` is a contract. Any other class is final. */
export function isExtensible(symbol: ts.Symbol | undefined): boolean {
  return (
    symbol !== undefined &&
    has(symbol.flags, ts.SymbolFlags.Class) &&
    hasModifier(symbol.valueDeclaration, ts.ModifierFlags.Abstract) &&
    !hasTag(symbol, 'sealed')
  );
}

export function isStandardSchema(type: ts.Type): boolean {
  return type.getProperty('~standard') !== undefined;
}

/** The type parameters of a named type. */
export function typeParametersOf(symbol: ts.Symbol): readonly ts.TypeParameterDeclaration[] {
  const node = symbol.declarations?.find(
    (one) => ts.isClassDeclaration(one) || ts.isInterfaceDeclaration(one) || ts.isTypeAliasDeclaration(one),
  );
  return node?.typeParameters ?? [];
}

/** The symbol that a name stands for, through imports and exports. */
export function target(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return has(symbol.flags, ts.SymbolFlags.Alias) ? checker.getAliasedSymbol(symbol) : symbol;
}

export function exportsOfFile(program: ts.Program, file: string): Map<string, Export> {
  const source = program.getSourceFile(file);
  const module = source && program.getTypeChecker().getSymbolAtLocation(source);
  if (module === undefined) throw new Error(`${file} is not a TypeScript module`);
  return exportsOf(program.getTypeChecker(), module);
}

export function exportsOf(checker: ts.TypeChecker, module: ts.Symbol): Map<string, Export> {
  return new Map(
    checker.getExportsOfModule(module).map((exported) => {
      const symbol = target(checker, exported);
      // The module's own type leaves out whatever `export type` hides.
      const isValue =
        checker.getPropertyOfType(checker.getTypeOfSymbol(module), exported.name) !== undefined &&
        !isTypeOnly(checker, exported);
      const deprecated = hasTag(exported, 'deprecated') || hasTag(symbol, 'deprecated');
      return [exported.name, { symbol, isValue, isType: has(symbol.flags, ts.SymbolFlags.Type), deprecated }];
    }),
  );
}

function isTypeOnly(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): boolean {
  if (symbol === undefined || !has(symbol.flags, ts.SymbolFlags.Alias)) return false;
  return (
    (symbol.declarations ?? []).some(ts.isTypeOnlyImportOrExportDeclaration) ||
    isTypeOnly(checker, checker.getImmediateAliasedSymbol(symbol))
  );
}

/** Declarations as their author wrote them, on one line and without comments. */
export function textOf(...nodes: readonly (ts.Node | undefined)[]): string {
  const printer = ts.createPrinter({ removeComments: true });
  return nodes
    .flatMap((node) => (node ? [printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())] : []))
    .join(' ')
    .replace(LINK, '')
    .replace(/\b(export|declare) /g, '')
    .replace(/\s+/g, ' ');
}
