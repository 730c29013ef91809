import ts from 'typescript';
import { copyAmbient, type Edit } from './ambient.js';
import { createProgram, ownFiles } from './program.js';
import { exportsOfFile, has, linkedName, target, typeParametersOf } from './symbols.js';
import { rootsOf, type Version } from './version.js';

interface OldName {
  /** The index of the entry that exports it. */
  readonly entry: number;
  readonly name: string;
  readonly symbol: ts.Symbol;
}

/**
 * Puts both versions in one program, in which the new declarations mention the old version of each exported type.
 * So a change shows once, at the type that changed, and not again in every signature that mentions it.
 */
export function link(
  before: Version,
  after: Version,
  oldProgram: ts.Program,
  newProgram: ts.Program,
): ts.Program {
  const paths: Record<string, string[]> = {};
  const oldNames = new Map<ts.Symbol, OldName>();
  for (const [index, [entry, oldFile]] of [...before.entries].entries()) {
    const newFile = after.entries.get(entry);
    if (!oldFile || !newFile) continue;
    paths[`old-entry-${index}`] = [oldFile];
    const oldExports = exportsOfFile(oldProgram, oldFile);
    for (const [name, { symbol, isType }] of exportsOfFile(newProgram, newFile)) {
      const old = oldExports.get(name);
      if (
        isType &&
        old?.isType === true &&
        !old.isAssigned &&
        old.symbol.declarations?.[0] !== symbol.declarations?.[0]
      )
        oldNames.set(symbol, { entry: index, name, symbol: old.symbol });
    }
  }

  // A file that both sides import gets the edits of both.
  const edits = new Map<ts.SourceFile, Edit[]>(
    ownFiles(oldProgram).map((file) => [file, copyAmbient(oldProgram, file, 'old')]),
  );
  for (const file of ownFiles(newProgram))
    edits.set(file, [
      ...(edits.get(file) ?? []),
      ...copyAmbient(newProgram, file, 'new'),
      ...relink(newProgram.getTypeChecker(), file, oldNames),
    ]);
  const files = new Map([...edits].map(([file, ofFile]) => [file.fileName, edited(file.text, ofFile)]));
  return createProgram([before, after].flatMap(rootsOf), [before, after], files, { paths });
}

function edited(text: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start)
    .reduce((result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end), text);
}

/** Whether a mention has as many type arguments as the old type accepts. */
function accepts(old: ts.Symbol, { typeArguments }: ts.TypeReferenceNode): boolean {
  const parameters = typeParametersOf(old);
  const count = typeArguments?.length ?? 0;
  return (
    count <= parameters.length &&
    parameters.slice(count).every((parameter) => parameter.default !== undefined)
  );
}

function relink(
  checker: ts.TypeChecker,
  file: ts.SourceFile,
  oldNames: ReadonlyMap<ts.Symbol, OldName>,
): Edit[] {
  const edits: Edit[] = [];
  const imports: string[] = [];
  const visit = (node: ts.Node, inUtility: boolean): void => {
    // A type computed from the members of another, as `keyof T` and `Required<T>` are, must see the new members.
    if (
      ts.isIndexedAccessTypeNode(node) ||
      (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.KeyOfKeyword)
    )
      return;
    const name = ts.isExpressionWithTypeArguments(node)
      ? node.expression
      : ts.isTypeReferenceNode(node) && node.typeName;
    const mentioned = name === false ? undefined : checker.getSymbolAtLocation(name);
    const symbol = mentioned && target(checker, mentioned);
    const old = symbol && oldNames.get(symbol);
    // What a type extends is never replaced, though it may be a utility too.
    const isReplaceable = old !== undefined && ts.isTypeReferenceNode(node) && accepts(old.symbol, node);
    const isUtility = symbol !== undefined && has(symbol.flags, ts.SymbolFlags.TypeAlias);
    // The compiler builds another type from a generic alias if it is imported, so a local one stays as it is.
    const isLocalUtility = isUtility && mentioned === symbol && typeParametersOf(symbol).length > 0;
    // Classes and enums, which are values too, grow by policy wherever they are mentioned.
    if (
      symbol &&
      isReplaceable &&
      !isLocalUtility &&
      (!inUtility || has(symbol.flags, ts.SymbolFlags.Value))
    ) {
      const text = linkedName(imports.length, node.typeName);
      imports.push(`\nimport type { ${old.name} as ${text} } from "old-entry-${old.entry}";`);
      edits.push({ start: node.getStart(), end: node.typeName.end, text });
    }
    node.forEachChild((child) => visit(child, inUtility || isUtility));
  };
  // An import would turn a script into a module.
  if (ts.isExternalModule(file)) visit(file, false);
  return [...edits, { start: file.end, end: file.end, text: imports.join('') }];
}
