import { dirname, resolve } from 'node:path';
import ts from 'typescript';

/** Files that exist only in memory, by absolute path. They hide those on the disk. */
export type Files = ReadonlyMap<string, string>;

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  exactOptionalPropertyTypes: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.esnext.d.ts', 'lib.dom.d.ts'],
  types: [],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
};

// Parsing the standard library is most of the cost of a program.
const dependencies = new Map<string, ts.SourceFile | undefined>();

/** An absolute path as the compiler writes it. */
export function absolute(...parts: string[]): string {
  return resolve(...parts).replaceAll('\\', '/');
}

export function createProgram(
  roots: readonly string[],
  files: Files,
  extra: ts.CompilerOptions = {},
): ts.Program {
  const options = { ...OPTIONS, ...extra };
  const disk = ts.createCompilerHost(options, true);
  const folders = new Set([...files.keys()].map(dirname));
  const host: ts.CompilerHost = {
    ...disk,
    fileExists: (file) => files.has(file) || disk.fileExists(file),
    directoryExists: (folder) => folders.has(folder) || ts.sys.directoryExists(folder),
    getSourceFile(file, version) {
      const text = files.get(file);
      if (text !== undefined) return ts.createSourceFile(file, text, version, true);
      if (!file.includes('/node_modules/')) return disk.getSourceFile(file, version);
      if (!dependencies.has(file)) dependencies.set(file, disk.getSourceFile(file, version));
      return dependencies.get(file);
    },
    resolveModuleNameLiterals: (names, from) =>
      names.map(({ text }) => {
        const found = ts.resolveModuleName(text, from, options, host);
        if (!found.resolvedModule || !text.startsWith('.')) return found;
        // Under `node_modules`, the compiler would take a sibling file for a package, and two of one version for one.
        const { resolvedFileName, extension } = found.resolvedModule;
        return { resolvedModule: { resolvedFileName, extension } };
      }),
  };
  return ts.createProgram(roots, options, host);
}

/** The files of a program that are under comparison: its roots, and what they import besides packages. */
export function ownFiles(program: ts.Program): ts.SourceFile[] {
  const roots = program.getRootFileNames();
  return program
    .getSourceFiles()
    .filter(
      (file) =>
        roots.includes(file.fileName) ||
        !(program.isSourceFileDefaultLibrary(file) || program.isSourceFileFromExternalLibrary(file)),
    );
}

/** Throws when there are errors: a verdict on broken declarations would mean nothing. */
export function assertNoErrors(diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length > 0)
    throw new Error(`the declarations do not compile\n${formatErrors(diagnostics)}`);
}

export function formatErrors(diagnostics: readonly ts.Diagnostic[]): string {
  return ts.formatDiagnostics(diagnostics.slice(0, 10), ts.createCompilerHost({}));
}
