import { existsSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { run } from '../install-packed.js';
import { absolute, assertNoErrors, createProgram, formatErrors, type Files } from './program.js';

/** One version of the API. */
export interface Version {
  /** Each entry's declaration file, or null for one that has no types, such as a JSON file. */
  readonly entries: ReadonlyMap<string, string | null>;
  readonly files: Files;
}

/** A single declaration file, as the entry named `entry`. */
export function fromFile(file: string, entry: string): Version {
  if (!existsSync(file)) throw new Error(`there is no file ${file}`);
  return { entries: new Map([[entry, absolute(file)]]), files: new Map() };
}

/** The source as it is now, committed or not. */
export function fromWorkingTree(): Version {
  return fromSource('new', ts.sys.readDirectory('src', ['.ts']), (path) => readFileSync(path, 'utf8'));
}

/** The source at a commit. */
export function fromCommit(commit: string): Version {
  const git = (...args: string[]): string => run('git', args);
  const paths = git('ls-tree', '-rz', '--name-only', commit, 'src')
    .split('\0')
    .filter((path) => path.endsWith('.ts'));
  return fromSource('old', paths, (path) => git('show', `${commit}:${path}`));
}

/** Emits the declarations in memory, under the checkout so that the imports of packages resolve. */
function fromSource(side: string, paths: readonly string[], read: (path: string) => string): Version {
  const root = absolute('temp/api-diff', side);
  const sources = new Map(paths.map((path) => [absolute(root, path), read(path)]));
  const program = createProgram([...sources.keys()], sources, {
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    noCheck: true,
  });
  const files = new Map<string, string>();
  assertNoErrors([
    ...program.getSyntacticDiagnostics(),
    ...program.emit(undefined, (file, text) => files.set(file, text)).diagnostics,
  ]);

  const { name, exports } = JSON.parse(read('package.json')) as {
    name: string;
    exports: Record<string, unknown>;
  };
  const entries = Object.entries(exports).map(([subpath, target]) => {
    const file = absolute(root, 'src', subpath === '.' ? 'contracts' : subpath, 'index.d.ts');
    return [name + subpath.slice(1), typeof target === 'string' ? null : file] as const;
  });
  return { entries: new Map(entries), files };
}

/** The errors of a program that imports a version by its entries' names; empty when it compiles. */
export function errorsOfConsumer({ entries, files }: Version, text: string): string {
  const file = absolute('temp/api-diff/consumer.ts');
  const paths = Object.fromEntries([...entries].flatMap(([name, path]) => (path ? [[name, [path]]] : [])));
  const program = createProgram([file], new Map([...files, [file, text]]), { paths });
  return formatErrors(ts.getPreEmitDiagnostics(program, program.getSourceFile(file)));
}
