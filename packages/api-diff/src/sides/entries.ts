// The entry points of a package, as one kind of consumer sees them.
import ts from 'typescript';
import { isEsModule } from '../compare/program.js';
import { absolute, packageOf, type Version } from '../compare/version.js';
import { loadedFile, targetsOf } from './exports-map.js';
import type { Package } from './package.js';

/** A way to import a package. Each may get other declarations. */
export interface Consumer {
  readonly name: string;
  readonly conditions: readonly string[];
}

export const IMPORT: Consumer = { name: 'import', conditions: ['import', 'node'] };
const REQUIRE: Consumer = { name: 'require', conditions: ['require', 'node'] };
const BUNDLER: Consumer = { name: 'bundler', conditions: ['import'] };

/** The consumers that packages with these conditions can tell apart, `IMPORT` first. */
export function consumersOf(conditions: readonly string[]): Consumer[] {
  const others = [...new Set(conditions)].filter(
    (name) => !/^(types(@.*)?|default|import|require|node)$/.test(name),
  );
  return [IMPORT, REQUIRE, BUNDLER, ...others.map((name) => ({ name, conditions: ['import', name] }))];
}

/** What a user imports to get a subpath. */
export function specifierOf(name: string, subpath: string): string {
  return name + subpath.slice(1);
}

/** Those of the subpaths that a consumer can import, as the entries of a package called `name`. */
export function versionOf(
  side: Package,
  name: string,
  subpaths: readonly string[],
  consumer: Consumer,
): Version {
  const { label, folder, lookIn, manifest } = side;
  const entries = subpaths.flatMap((subpath) => {
    const types = typesOf(side, subpath, consumer);
    const isTypesOnly =
      types !== undefined && [IMPORT, REQUIRE].every((one) => !loadedFile(side, subpath, one.conditions));
    return isTypesOnly || canLoad(side, subpath, consumer)
      ? [[specifierOf(name, subpath), types ?? null] as const]
      : [];
  });
  const resolveOwn: Version['resolveOwn'] = (specifier) =>
    packageOf(specifier) === manifest.name
      ? (typesOf(side, `.${specifier.slice(manifest.name.length)}`, consumer) ?? null)
      : undefined;
  return { label, entries: new Map(entries), files: new Map(), folder, lookIn, resolveOwn };
}

/** Only recent versions of Node and TypeScript let CommonJS `require` an ES module. */
function canLoad(side: Package, subpath: string, consumer: Consumer): boolean {
  // A condition that leads to source files is for the package's own tools, so they need not be shipped.
  const isForTools = targetsOf(side, subpath, consumer.conditions).some((target) =>
    /(?<!\.d)\.[cm]?tsx?$/.test(target),
  );
  const file = loadedFile(side, subpath, consumer.conditions);
  if (file === undefined && isForTools && consumer !== IMPORT && consumer !== REQUIRE)
    return canLoad(side, subpath, IMPORT);
  return file !== undefined && !(consumer === REQUIRE && isEsModule(file));
}

/** Asks the compiler, so that `exports`, `typesVersions`, `types` and `main` count as they do for a user. */
function typesOf(side: Package, subpath: string, consumer: Consumer): string | undefined {
  // The compiler is shown a disk that has this package installed, and nothing else.
  const installed = absolute('/node_modules/package');
  const onDisk = (path: string): string =>
    path.startsWith(`${installed}/`) ? side.folder + path.slice(installed.length) : '';
  const { resolvedModule } = ts.resolveModuleName(
    specifierOf('package', subpath),
    absolute('/index.ts'),
    {
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      resolveJsonModule: false,
      customConditions: [...consumer.conditions],
    },
    {
      fileExists: (path) => ts.sys.fileExists(onDisk(path)),
      readFile: (path) => ts.sys.readFile(onDisk(path)),
    },
    undefined,
    undefined,
    consumer === REQUIRE ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext,
  );
  const file = onDisk(resolvedModule?.resolvedFileName ?? '');
  if (/\.d\.[cm]?ts$/.test(file)) return file;
  if (!/\.[cm]?tsx?$/.test(file)) return undefined;
  // A condition that leads to source files is for the package's own tools.
  return consumer === IMPORT || consumer === REQUIRE ? file : typesOf(side, subpath, IMPORT);
}
