import ts from 'typescript';

/** What a module offers under one name. */
export interface Export {
  readonly symbol: ts.Symbol;
  /** False for a type, and for a value exported with `export type`. */
  readonly isValue: boolean;
  readonly isType: boolean;
  readonly deprecated: boolean;
  /** Whether it is the value of an `export =`, which is listed as `default`. */
  readonly isAssigned: boolean;
}

export type Exports = ReadonlyMap<string, Export>;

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

/** A class that is not `@sealed` may have subclasses, which see its protected members. */
export function isOpenClass(symbol: ts.Symbol | undefined): boolean {
  return symbol !== undefined && has(symbol.flags, ts.SymbolFlags.Class) && !hasTag(symbol, 'sealed');
}

/** An abstract class that is not `@sealed` is a contract. Any other class may gain members. */
export function isExtensible(symbol: ts.Symbol | undefined): boolean {
  return isOpenClass(symbol) && hasModifier(symbol?.valueDeclaration, ts.ModifierFlags.Abstract);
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

/** A file that is no module exports nothing. What it declares is global. */
export function exportsOfFile(program: ts.Program, file: string): Exports {
  const source = program.getSourceFile(file);
  if (source === undefined) throw new Error(`there is no file ${file}`);
  const module = program.getTypeChecker().getSymbolAtLocation(source);
  return module ? exportsOf(program.getTypeChecker(), module) : new Map();
}

/** The exports of a module or a namespace, without the members of a class or an enum that it is merged with. */
export function exportsOf(checker: ts.TypeChecker, module: ts.Symbol): Exports {
  const describe = (exported: ts.Symbol, isValue: boolean, isAssigned: boolean): Export => {
    const symbol = target(checker, exported);
    const deprecated = hasTag(exported, 'deprecated') || hasTag(symbol, 'deprecated');
    return { symbol, isValue, isType: has(symbol.flags, ts.SymbolFlags.Type), deprecated, isAssigned };
  };
  const assigned = module.exports?.get(ts.InternalSymbolName.ExportEquals);
  const owner = assigned ? target(checker, assigned) : module;
  const named = checker
    .getExportsOfModule(module)
    .filter(({ name, flags }) => name === 'default' || has(flags, ts.SymbolFlags.ModuleMember))
    .map((exported) => {
      // The module's own type leaves out whatever `export type` hides.
      const isValue =
        checker.getPropertyOfType(checker.getTypeOfSymbol(owner), exported.name) !== undefined &&
        !isTypeOnly(checker, exported);
      return [exported.name, describe(exported, isValue, false)] as const;
    });
  return new Map(
    assigned
      ? [...named, ['default', describe(assigned, has(owner.flags, ts.SymbolFlags.Value), true)]]
      : named,
  );
}

function isTypeOnly(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): boolean {
  if (symbol === undefined || !has(symbol.flags, ts.SymbolFlags.Alias)) return false;
  return (
    (symbol.declarations ?? []).some(ts.isTypeOnlyImportOrExportDeclaration) ||
    isTypeOnly(checker, checker.getImmediateAliasedSymbol(symbol))
  );
}

const printer = ts.createPrinter({ removeComments: true });
const printed = new WeakMap<ts.Node, string>();

/** Declarations as their author wrote them, on one line and without comments. */
export function textOf(...nodes: readonly (ts.Node | undefined)[]): string {
  return nodes.flatMap((node) => (node ? [printed.get(node) ?? print(node)] : [])).join(' ');
}

function print(node: ts.Node): string {
  const text = asWritten(printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .replace(/\b(export|declare) /g, '')
    .replace(/\s+/g, ' ');
  printed.set(node, text);
  return text;
}

/** The name that `link` gives to a mention. It keeps what the author wrote, so that `asWritten` can restore it. */
export function linkedName(index: number, mention: ts.EntityName): string {
  return `__old${index}_${mention.getText().replace(/\s*\.\s*/g, '·')}`;
}

/** Takes out what `link` has put before a name, and the path that the compiler may print there. */
function asWritten(text: string): string {
  return text.replace(/import\("[^"]*"\)\.|\b__old\d+_/g, '').replaceAll('·', '.');
}

/** A type as a reviewer should read it. */
export function textOfType(checker: ts.TypeChecker, type: ts.Type): string {
  return asWritten(checker.typeToString(type));
}
