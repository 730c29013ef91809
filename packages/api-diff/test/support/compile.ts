import { join, resolve } from 'node:path';
import ts from 'typescript';
import { folderWith } from './command.js';

const OPTIONS = {
  strict: true,
  exactOptionalPropertyTypes: true,
  module: ts.ModuleKind.Preserve,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  types: ['node'],
  paths: { 'iam-contracts': [resolve('../../dist/index.d.ts')] },
};

/** Returns the compiler's errors in each file. It shares no code with the diff, whose verdicts it checks. */
export function compile(files: Record<string, string>): Record<string, string[]> {
  const fileOf = (name: string) => (name.endsWith('.ts') ? name : `${name}.ts`);
  const folder = folderWith(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [fileOf(name), text])),
  );
  const program = ts.createProgram(
    Object.keys(files).map((name) => join(folder, fileOf(name))),
    OPTIONS,
  );
  const errorsIn = (name: string) =>
    ts
      .getPreEmitDiagnostics(program, program.getSourceFile(join(folder, fileOf(name))))
      .map(({ code, messageText }) => `TS${code}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  return Object.fromEntries(Object.keys(files).map((name) => [name, errorsIn(name)]));
}
