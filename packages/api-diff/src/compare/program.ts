import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { absolute, type Files, type Version } from './version.js';

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  exactOptionalPropertyTypes: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.esnext.full.d.ts'],
  types: ['node'],
  typeRoots: [],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  resolveJsonModule: true,
};

// Parsing the standard library is most of the cost of a program. Programs that share a file share its nodes too.
const parsed = new Map<string, ts.SourceFile>();

/** Compiles `roots` as a consumer would. `files` hides the files of the versions, and those on the disk. */
export function createProgram(
  roots: readonly string[],
  versions: readonly Version[],
  files: Files = new Map(),
  extra: ts.CompilerOptions = {},
): ts.Program {
  const options = { ...OPTIONS, ...extra };
  const disk = ts.createCompilerHost(options, true);
  const memory = new Map([...versions.flatMap((version) => [...version.files]), ...files]);
  const folders = new Set([...memory.keys()].map(dirname));
  // One version's folder may be inside the other's.
  const innermostFirst = versions.toSorted((a, b) => b.folder.length - a.folder.length);
  const ownerOf = (file: string): Version | undefined =>
    innermostFirst.find(({ folder }) => file.startsWith(`${folder}/`));
  const importers = (from: string): string[] => [from, ...(ownerOf(from)?.lookIn ?? []).map(fileIn)];

  function resolveImport(
    name: string,
    from: string,
    mode: ts.ResolutionMode,
  ): ts.ResolvedModuleFull | undefined {
    const resolveFrom = (importer: string): ts.ResolvedModuleFull | undefined =>
      ts.resolveModuleName(name, importer, options, host, undefined, undefined, mode).resolvedModule;
    if (/^[.#]/.test(name)) return asOwn(resolveFrom(from)?.resolvedFileName);
    const own = ownerOf(from)?.resolveOwn(name);
    return own === undefined ? importers(from).map(resolveFrom).find(Boolean) : asOwn(own ?? undefined);
  }

  function resolveTypes(name: string, from: string): ts.ResolvedTypeReferenceDirective | undefined {
    // Two copies of Node's types would clash, so both versions get the user's copy, or else ours.
    return (name === 'node' ? [fileIn('.'), fileURLToPath(import.meta.url)] : importers(from))
      .map(
        (importer) =>
          ts.resolveTypeReferenceDirective(name, importer, options, host).resolvedTypeReferenceDirective,
      )
      .map((found) => found && { ...found, isExternalLibraryImport: true })
      .find(Boolean);
  }

  const host: ts.CompilerHost = {
    ...disk,
    fileExists: (file) => memory.has(file) || disk.fileExists(file),
    directoryExists: (folder) => folders.has(folder) || ts.sys.directoryExists(folder),
    getSourceFile(file, version) {
      const text = memory.get(file) ?? disk.readFile(file);
      if (text === undefined) return undefined;
      const key = `${file}\0${text}`;
      if (!parsed.has(key)) parsed.set(key, ts.createSourceFile(file, text, version, true));
      return parsed.get(key);
    },
    resolveModuleNameLiterals: (names, from, _, __, file) =>
      names.map((name) => ({
        resolvedModule: resolveImport(name.text, from, ts.getModeForUsageLocation(file, name, options)),
      })),
    resolveTypeReferenceDirectiveReferences: (references, from) =>
      references.map((reference) => ({
        resolvedTypeReferenceDirective: resolveTypes(
          typeof reference === 'string' ? reference : reference.fileName,
          from,
        ),
      })),
  };
  return ts.createProgram(roots, options, host);
}

/** A file from which an import resolves as it would from any file of that folder. */
function fileIn(folder: string): string {
  return absolute(folder, 'index.ts');
}

/** Under `node_modules`, the compiler would treat a sibling file as a package, and merge two of one version. */
function asOwn(file: string | undefined): ts.ResolvedModuleFull | undefined {
  if (file === undefined) return undefined;
  return { resolvedFileName: file, extension: /(\.d)?\.\w+$/.exec(file)?.[0] ?? '' };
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

/** Whether Node would load a file, or the code that it declares, as an ES module. */
export function isEsModule(file: string): boolean {
  return (
    ts.getImpliedNodeFormatForFile(file, undefined, ts.sys, { module: ts.ModuleKind.NodeNext }) ===
    ts.ModuleKind.ESNext
  );
}
