import { relative } from 'node:path';
import ts from 'typescript';
import { createProgram, ownFiles } from './program.js';
import { packageOf, rootsOf, type Version } from './version.js';

/** The start of a comment that hides errors, and could so hide an import that cannot be resolved. */
const SILENCER = /@ts-(?=ignore|expect-error|nocheck)/g;
/** The compiler's codes for an import that has no types behind it. */
const UNRESOLVED = [2307, 2664, 2688, 7016];
/**
 * The codes of errors that leave every type intact, which users skip with `skipLibCheck`. One is a class that lags
 * behind its interface, where the interface's change is the break to report.
 */
const HARMLESS = [
  ...[2320, 2411, 2415, 2416, 2417, 2420, 2430, 2515, 2654], // A type does not fit what it extends.
  ...[2344, 2559, 2636], // A type argument does not fit its bound, or a parameter its variance.
  ...[2403, 2687, 2717], // A global differs from that of the standard library.
  2309, // An `export =` has other exports beside it.
];

export interface Compiled {
  readonly program: ts.Program;
  /** For each entry whose declarations have errors: what they are, and what to do. */
  readonly unreadable: ReadonlyMap<string, string>;
}

/**
 * Compiles one version by itself, and throws if every entry has errors. The compiler reads whatever it cannot resolve
 * as `any` on both sides, so a comparison would find no change there.
 */
export function compileAlone(version: Version): Compiled {
  const compile = (files?: Map<string, string>): ts.Program =>
    // Declarations need not compile under the strictest option to be compared under it.
    createProgram(rootsOf(version), [version], files, {
      exactOptionalPropertyTypes: false,
      noUncheckedSideEffectImports: true,
    });
  const asWritten = compile();
  const unsilenced = ownFiles(asWritten)
    .filter(({ text }) => text.search(SILENCER) >= 0)
    .map(({ fileName, text }) => [fileName, text.replace(SILENCER, '')] as const);
  const program = unsilenced.length > 0 ? compile(new Map(unsilenced)) : asWritten;
  const errors = ownFiles(program)
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .filter((error) => !HARMLESS.includes(error.code) && !isImportOfAsset(error));
  const unreadable = new Map<string, string>();
  for (const [entry, root] of errors.length > 0 ? version.entries : []) {
    const reached = new Set(
      root === null ? [] : ownFiles(createProgram([root], [version])).map(({ fileName }) => fileName),
    );
    const own = errors.filter(({ file }) => reached.has(file?.fileName ?? ''));
    if (own.length > 0) unreadable.set(entry, explain(version, own));
  }
  if (unreadable.size === rootsOf(version).length) assertNoErrors(version, errors);
  return { program, unreadable };
}

/** Throws an error that names the version, the places and what to do, unless `errors` is empty. */
export function assertNoErrors(version: Version, errors: readonly ts.Diagnostic[]): void {
  if (errors.length > 0) throw new Error(explain(version, errors));
}

function explain(version: Version, errors: readonly ts.Diagnostic[]): string {
  const unresolved = errors.filter(({ code }) => UNRESOLVED.includes(code));
  if (unresolved.length === 0)
    return (
      `the declarations of ${version.label} do not compile\n${formatErrors(version, errors)}\n` +
      'Fix these errors. A global from another package needs a `/// <reference types="…" />` to that package.'
    );
  const missing = unresolved
    .map(importOf)
    .filter((name) => !/^[.#]/.test(name) && version.resolveOwn(name) === undefined);
  const packages = [...new Set(missing.map(packageOf))];
  const advice =
    packages.length > 0
      ? `Install ${packages.join(', ')} in the current folder, with the @types package of any that has no types.`
      : 'Build the package, and check that it ships every declaration file.';
  return `an import of ${version.label} cannot be resolved\n${formatErrors(version, unresolved)}\n${advice}`;
}

/** The first errors, each with its place in the version's folder. */
function formatErrors({ folder }: Version, errors: readonly ts.Diagnostic[]): string {
  return errors
    .slice(0, 10)
    .map(({ file, start = 0, code, messageText }) => {
      const place =
        file && `${relative(folder, file.fileName)}:${file.getLineAndCharacterOfPosition(start).line + 1}: `;
      return `  ${place ?? ''}TS${code}: ${typeof messageText === 'string' ? messageText : messageText.messageText}`;
    })
    .join('\n');
}

function importOf({ file, start = 0, length = 0 }: ts.Diagnostic): string {
  return file?.text.slice(start, start + length).replace(/['"]/g, '') ?? '';
}

/** The compiler keeps `import './style.css'` in a declaration file, where it declares nothing. */
function isImportOfAsset(error: ts.Diagnostic): boolean {
  return (
    UNRESOLVED.includes(error.code) &&
    /\.(css|less|s[ac]ss)$/.test(importOf(error)) &&
    /import\s*$/.test(error.file?.text.slice(0, error.start) ?? '')
  );
}
