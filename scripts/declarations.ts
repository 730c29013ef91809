/**
 * Rolls up the declarations of the package in the current folder, one file in `dist/` for each entry.
 * `--check` also fails on a stale report in `etc/`, and `--update` rewrites the reports.
 */
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import ts from 'typescript';
import { ENTRIES, type Entry } from './entries.js';

const { values: flags } = parseArgs({ options: { check: { type: 'boolean' }, update: { type: 'boolean' } } });
const reporting = flags.check === true || flags.update === true;

// The rollups made so far, laid out as an installed package so that api-extractor leaves them external.
const INSTALLED = `temp/types/node_modules/${(readJson('package.json') as { name: string }).name}`;
const { fileNames, options } = ts.parseJsonConfigFileContent(readJson('tsconfig.json'), ts.sys, resolve('.'));

function readJson(path: string): unknown {
  return JSON.parse(readFileSync(path, 'utf8'));
}

/**
 * Makes one entry import another by its public name. An inlined second copy of a class could not be
 * named in a consumer's own declarations, and would repeat the root's API in every report.
 */
function importByName(file: string, text: string): string {
  return text.replace(/(?<=from ')\.\.\/[^']*(?=')/g, (path) => {
    const target = posix.join(posix.dirname(file), path);
    return ENTRIES.find(({ folder }) => target.endsWith(`/${folder}/index.js`))?.specifier ?? path;
  });
}

function emitDeclarations(): void {
  const emit = {
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: 'src',
    outDir: 'temp/types',
  };
  const { diagnostics } = ts
    .createProgram(fileNames, { ...options, ...emit })
    .emit(undefined, (file, text) => {
      ts.sys.writeFile(file, importByName(file, text));
    });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}

function rollUp({ folder, name, specifier }: Entry): boolean {
  const mainEntryPointFilePath = resolve(`temp/types/${folder}/index.d.ts`);
  const base = ExtractorConfig.loadFile(resolve(import.meta.dirname, '../api-extractor.json'));
  const config = ExtractorConfig.prepare({
    configObjectFullPath: resolve('api-extractor.json'),
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      ...base,
      projectFolder: resolve('.'),
      mainEntryPointFilePath,
      compiler: {
        overrideTsconfig: {
          files: [mainEntryPointFilePath],
          compilerOptions: {
            module: 'NodeNext',
            target: 'ES2022',
            lib: ['ES2022'],
            types: options.types,
            strict: true,
            // The standard library need not be checked again for each entry.
            skipDefaultLibCheck: true,
          },
        },
      },
      apiReport: { ...base.apiReport, enabled: reporting, reportFileName: specifier.replace('/', '-') },
      dtsRollup: { enabled: true, untrimmedFilePath: resolve(`dist/${name}.d.ts`) },
    },
  });
  const result = Extractor.invoke(config, {
    localBuild: flags.check !== true,
    messageCallback(message) {
      if (message.messageId === 'console-preamble') message.handled = true;
    },
  });
  copyFileSync(`dist/${name}.d.ts`, `dist/${name}.d.cts`);
  copyFileSync(`dist/${name}.d.ts`, `${INSTALLED}/dist/${name}.d.ts`);
  if (flags.check === true && result.apiReportChanged) {
    console.error(`The API report of ${specifier} is stale. Run "npm run api:update" and commit etc/.`);
  }
  return result.succeeded;
}

rmSync('temp/types', { recursive: true, force: true });
mkdirSync(`${INSTALLED}/dist`, { recursive: true });
copyFileSync('package.json', `${INSTALLED}/package.json`);
// A nameless package scope, or the package's name would resolve to this checkout itself.
writeFileSync('temp/types/package.json', '{ "type": "module" }');
emitDeclarations();
if (!ENTRIES.map(rollUp).every(Boolean)) process.exitCode = 1;
