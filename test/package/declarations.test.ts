import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/entries.js';
import { installPacked } from '../../scripts/install-packed.js';

const { folder } = installPacked();
afterAll(() => rmSync(folder, { recursive: true }));

/** Compiles a package that depends on ours, and gives its errors and its declarations. */
function emit(name: string, code: string) {
  const file = join(folder, name);
  writeFileSync(file, code);
  const program = ts.createProgram([file], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: [],
    declaration: true,
    emitDeclarationOnly: true,
  });
  let text = '';
  program.emit(undefined, (_, written) => (text += written));
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ code, messageText }) => `TS${code}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  return { program, source: program.getSourceFile(file)!, errors, text };
}

const imports = ENTRIES.map(
  ({ name, specifier }) => `import * as ${name.replace('-', '_')} from '${specifier}';`,
);
const { program, source } = emit('entries.mts', imports.join('\n'));
const checker = program.getTypeChecker();
const entries = source.statements.filter(ts.isImportDeclaration).map(({ moduleSpecifier }) => ({
  specifier: (moduleSpecifier as ts.StringLiteral).text,
  symbols: checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)!),
}));
const typesOf = (symbol: ts.Symbol) => [
  ...(symbol.flags & ts.SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : []),
  ...(symbol.flags & ts.SymbolFlags.Type ? [checker.getDeclaredTypeOfSymbol(symbol)] : []),
];

test.each(entries)('a package can export what it takes from $specifier', ({ specifier, symbols }) => {
  // With no annotation, the compiler must write each type itself: of every value, and of every member of every type.
  const lines = symbols.flatMap(({ name, flags, declarations }) => {
    const parameters = (declarations![0] as ts.InterfaceDeclaration).typeParameters ?? [];
    const type = `api.${name}${parameters.length > 0 ? `<${parameters.map(() => 'never').join()}>` : ''}`;
    return [
      flags & ts.SymbolFlags.Value ? `export const value${name} = [api.${name}, members(api.${name})];` : '',
      flags & ts.SymbolFlags.Type ? `export const of${name} = (it: ${type}) => members(it);` : '',
    ];
  });
  const code = `import * as api from '${specifier}';
    declare function members<T>(it: T): T extends object ? T[keyof T & string][] : T;
    ${lines.join('\n')}`;
  for (const name of ['consumer.mts', 'consumer.cts']) {
    const { errors, text } = emit(name, code);
    expect(errors).toEqual([]);
    expect(text).not.toContain('node_modules');
  }
});

test('every interface and class that a signature gives or takes, at any depth, is exported', () => {
  const exported = entries.flatMap(({ symbols }) => symbols);
  const reached = new Set(exported.flatMap(typesOf));
  const hidden = new Set<string>();
  for (const type of reached) {
    const symbol = type.getSymbol();
    const isBuiltIn = symbol?.declarations?.some((node) =>
      program.isSourceFileDefaultLibrary(node.getSourceFile()),
    );
    const isNamed =
      symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && !type.isTypeParameter();
    if (isNamed && !isBuiltIn && !exported.includes(symbol)) hidden.add(symbol.name);
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    const members = [...type.getProperties(), ...signatures.flatMap(({ parameters }) => parameters)];
    const own = [
      ...members.map((member) => checker.getTypeOfSymbol(member)),
      ...signatures.map((signature) => signature.getReturnType()),
      ...checker.getIndexInfosOfType(type).map((index) => index.type),
    ];
    const parts = [
      ...(type.isUnionOrIntersection() ? type.types : []),
      ...((type as ts.TypeReference).typeArguments ?? []),
      ...(type.flags & ts.TypeFlags.Object && !(isNamed && isBuiltIn) ? own : []),
    ];
    for (const part of parts) reached.add(part);
  }
  expect(reached.size).toBeGreaterThan(exported.length);
  expect([...hidden]).toEqual([]);
});

test('JSON types are written by their short names', () => {
  const { errors, text } = emit(
    'json.mts',
    `import type { DecisionQuery } from 'iam-contracts';
    export const one = (query: DecisionQuery) => query.context['k'];
    export const all = (query: DecisionQuery) => Object.entries(query.context);`,
  );
  expect(errors).toEqual([]);
  expect(text.replaceAll('import("iam-contracts").', '').match(/(?<==> ).*/g)).toEqual([
    'ReadonlyJsonValue;',
    '[string, ReadonlyJsonValue][];',
  ]);
});
