import ts from 'typescript';
import { ambientExports } from './ambient.js';
import { change, siteOfEntry, unclassified, type Change } from './changes.js';
import { compileAlone } from './check.js';
import { compareExports, introduction } from './compare-exports.js';
import { comparer } from './compare-types.js';
import { findFlows } from './find-flows.js';
import { link } from './link.js';
import { isEsModule } from './program.js';
import { exportsOf, exportsOfFile, has, type Export, type Exports } from './symbols.js';
import { findUnchanged } from './unchanged.js';
import { findVariance } from './variance.js';
import type { Version } from './version.js';

/** Every change from one version of the API to another, at every site where it shows. */
export function compareVersions(before: Version, after: Version): Change[] {
  const [oldSide, newSide] = [compileAlone(before), compileAlone(after)];
  const program = link(before, after, oldSide.program, newSide.program);
  const checker = program.getTypeChecker();
  const read = ({ entries }: Version): Map<string, Exports> =>
    new Map(
      [...entries].map(([entry, file]) => [entry, file === null ? new Map() : exportsOfFile(program, file)]),
    );
  const [oldEntries, newEntries] = [read(before), read(after)];
  const [oldScopes, newScopes] = [ambientExports(program, 'old'), ambientExports(program, 'new')];
  const exports = pairExports(checker, [
    ...[...oldEntries].map(([entry, old]) => [old, newEntries.get(entry)] as const),
    ...[...oldScopes].map(([scope, old]) => [old, newScopes.get(scope)] as const),
  ]);
  const successors = new Map(
    exports.flatMap(([old, next]) =>
      old.isType && next?.isType === true ? [[old.symbol, next.symbol]] : [],
    ),
  );
  const variance = findVariance(program);
  const flowOf = findFlows(
    program,
    variance,
    exports.map(([old]) => old),
  );
  const shared = { program, variance, successors, isUnchanged: findUnchanged(checker, 'public') };
  const isIdentical = findUnchanged(checker, 'all');
  const compare = (entry: string, old: Exports = new Map(), next: Exports = new Map()): Change[] =>
    compareExports(
      {
        checker,
        flowOf,
        isIdentical,
        newComparer: (subject, path) => comparer(shared, subject, path),
        listed: new Map(),
      },
      old,
      next,
      siteOfEntry(entry),
    );

  const ofEntries = [...new Set([...oldEntries.keys(), ...newEntries.keys()])].flatMap((entry) => {
    const [old, next] = [oldEntries.get(entry), newEntries.get(entry)];
    if (!old) {
      const contents = [...(next?.values() ?? [])].map(introduction).join('\n');
      return change('entry-added', { ...siteOfEntry(entry), after: contents || null });
    }
    if (next)
      return [
        ...compareDefaultForms(entry, old, next, after.entries.get(entry)),
        ...compare(entry, old, next),
      ];
    const gives = [...old.values()].flatMap(({ symbol, isType }) => (isType ? flowOf(symbol).gives : []));
    return change('entry-removed', { ...siteOfEntry(entry), flow: { gives, takes: [] } });
  });
  const scopes = [...new Set([...oldScopes.keys(), ...newScopes.keys()])];
  return [
    ...[...new Map([...oldSide.unreadable, ...newSide.unreadable])].map(([entry, why]) =>
      unclassified(entry, '', `Some changes may be missing, because ${why}`),
    ),
    ...ofEntries,
    ...scopes.flatMap((scope) => compare(scope, oldScopes.get(scope), newScopes.get(scope))),
  ];
}

/** `export =` and `export default` are the same to an `import`, but not to a `require`. */
function compareDefaultForms(
  entry: string,
  before: Exports,
  after: Exports,
  newFile?: string | null,
): Change[] {
  const [old, next] = [before.get('default'), after.get('default')];
  if (!old || !next || old.isAssigned === next.isAssigned || (newFile && isEsModule(newFile))) return [];
  return [
    unclassified(entry, 'default', 'Only one side uses `export =`, so `require` returns something else.'),
  ];
}

type Pair<T> = readonly [old: T, next: T | undefined];

/** Each old export with its new version, if it has one. That includes the exports of namespaces. */
function pairExports(checker: ts.TypeChecker, modules: readonly Pair<Exports>[]): Pair<Export>[] {
  const pairsIn = ([old, next]: Pair<Exports>): Pair<Export>[] =>
    [...old].map(([name, one]) => [one, next?.get(name)]);
  const isNamespace = (one?: Export): one is Export => has(one?.symbol.flags ?? 0, ts.SymbolFlags.Module);
  const all = modules.flatMap(pairsIn);
  const opened = new Set<ts.Symbol>();
  for (const [old, next] of all) {
    if (!isNamespace(old) || opened.has(old.symbol)) continue;
    opened.add(old.symbol);
    all.push(
      ...pairsIn([
        exportsOf(checker, old.symbol),
        isNamespace(next) ? exportsOf(checker, next.symbol) : undefined,
      ]),
    );
  }
  return all;
}
