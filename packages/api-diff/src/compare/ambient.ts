// Globals and `declare module` blocks. In one program, the old and the new ones would merge and look the same.
// So each side gets a copy of its own in a namespace, and the copies are compared.
import ts from 'typescript';
import { ownFiles } from './program.js';
import { exportsOf, type Exports } from './symbols.js';

export type Side = 'old' | 'new';

/** A text that replaces a span of a file. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const namespaceOf = (side: Side): string => `__${side}_declarations`;

/** The edits that put a side's copy into each scope of one of its files. `program` has that side alone. */
export function copyAmbient(program: ts.Program, file: ts.SourceFile, side: Side): Edit[] {
  const copy = (at: number, modifier: string, statements: readonly ts.Statement[]): Edit => {
    const text = statements
      .filter((node) => !isBlock(node))
      .map((node) => node.getFullText())
      .join('');
    return { start: at, end: at, text: `\n${modifier} namespace ${namespaceOf(side)} {${text}\n}` };
  };
  // What is added to one of the side's own modules shows in that module's exports.
  const isOwnModule = ({ name }: ts.ModuleDeclaration): boolean =>
    program
      .getTypeChecker()
      .getSymbolAtLocation(name)
      ?.declarations?.some((node) => ts.isSourceFile(node) && ownFiles(program).includes(node)) === true;
  const isScript = !ts.isExternalModule(file) && !file.fileName.endsWith('.json');
  return [
    ...blocksIn(file)
      .filter((block) => block.body !== undefined && !isOwnModule(block))
      .map((block) => copy(block.end - 1, 'export', statementsOf(block))),
    ...(isScript ? [copy(file.end, 'declare', file.statements)] : []),
  ];
}

/** What a side declares in each scope, such as `global` or `module "express"`. `program` has the copies. */
export function ambientExports(program: ts.Program, side: Side): Map<string, Exports> {
  const checker = program.getTypeChecker();
  const scopes = new Map<string, Exports>();
  for (const file of ownFiles(program)) {
    for (const [scope, statements] of [
      ['global', file.statements] as const,
      ...blocksIn(file).map((block) => [scopeOf(block), statementsOf(block)] as const),
    ]) {
      const copy = statements
        .filter(ts.isModuleDeclaration)
        .find(({ name }) => name.text === namespaceOf(side));
      const symbol = copy && checker.getSymbolAtLocation(copy.name);
      if (symbol) scopes.set(scope, new Map([...(scopes.get(scope) ?? []), ...exportsOf(checker, symbol)]));
    }
  }
  return scopes;
}

function isBlock(node: ts.Node): node is ts.ModuleDeclaration {
  return (
    ts.isModuleDeclaration(node) &&
    (ts.isStringLiteral(node.name) || (node.flags & ts.NodeFlags.GlobalAugmentation) !== 0)
  );
}

/** A `global` block may be inside a `declare module` block. */
function blocksIn(parent: ts.SourceFile | ts.ModuleDeclaration): ts.ModuleDeclaration[] {
  const statements = ts.isSourceFile(parent) ? parent.statements : statementsOf(parent);
  return statements.filter(isBlock).flatMap((block) => [block, ...blocksIn(block)]);
}

function statementsOf({ body }: ts.ModuleDeclaration): readonly ts.Statement[] {
  return body && ts.isModuleBlock(body) ? body.statements : [];
}

function scopeOf({ name }: ts.ModuleDeclaration): string {
  return ts.isStringLiteral(name) ? `module ${JSON.stringify(name.text)}` : 'global';
}
