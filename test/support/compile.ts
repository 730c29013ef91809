import { resolve } from 'node:path';
import ts from 'typescript';

const parsed = new Map<string, ts.SourceFile | undefined>();

/**
 * Compiles consumer programs, which import the built package by name, and gives the errors of each.
 * They are placed in the checkout but never written to it.
 */
export function compile(
  programs: Record<string, string>,
  extra: ts.CompilerOptions = {},
): Record<string, string[]> {
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: [],
    noEmit: true,
    ...extra,
  };
  const pathOf = (name: string) => resolve(name.endsWith('.ts') ? name : `${name}.ts`).replaceAll('\\', '/');
  const texts = new Map(Object.entries(programs).map(([name, text]) => [pathOf(name), text]));
  const base = ts.createCompilerHost(options);
  const program = ts.createProgram([...texts.keys()], options, {
    ...base,
    fileExists: (file) => texts.has(file) || base.fileExists(file),
    getSourceFile(file, version) {
      if (texts.has(file)) return ts.createSourceFile(file, texts.get(file)!, version);
      if (!parsed.has(file)) parsed.set(file, base.getSourceFile(file, version));
      return parsed.get(file);
    },
  });
  return Object.fromEntries(
    Object.keys(programs).map((name) => [
      name,
      ts
        .getPreEmitDiagnostics(program, program.getSourceFile(pathOf(name)))
        .map(({ code, messageText }) => `TS${code}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`),
    ]),
  );
}
