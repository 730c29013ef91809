/** Takes the packed package through every entry on each runtime, and compiles a consumer with an old and a new TypeScript. */
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync, transformSync } from 'esbuild';
import { ENTRIES, entriesOf } from '../entries.js';
import { ADAPTERS, API_DIFF, installPacked } from '../install-packed.js';

const { folder, tarball } = installPacked();
const tool = (path: string): string => resolve('tools/node_modules', path);
const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);
const env = {
  ...process.env,
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_DIR: join(folder, 'deno'),
};

/** Runs a program in the consumer. It passes when it ends well and prints something that matches. */
function attempt(name: string, program: string, args: readonly string[], success = /PASS \d+ checks/): void {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd: folder,
    env,
    encoding: 'utf8',
    timeout: 180_000,
  });
  const output =
    error === undefined ? stdout + stderr : `${error.message}. CONTRIBUTING.md says what to install.`;
  const found = status === 0 ? success.exec(output) : null;
  console.log(found === null ? `${name}: FAILED\n${output}` : `${name}: ${found[0] || 'PASS'}`);
  if (found === null) process.exitCode = 1;
}

function versionOf(name: string): string {
  return (JSON.parse(readFileSync(tool(`${name}/package.json`), 'utf8')) as { version: string }).version;
}

/** Installs conda-forge's build, and returns its path. */
function installNode(major: number): string {
  const prefix = join(folder, `node-${major}`);
  const from = ['--override-channels', '--channel', 'conda-forge', `nodejs=${major}`];
  attempt(
    `Installing Node ${major}`,
    'micromamba',
    ['create', '--yes', '--quiet', '--prefix', prefix, ...from],
    /^/,
  );
  return join(prefix, 'bin/node');
}

function onServers(): void {
  write('main.js', `import { smoke } from './smoke.js'; console.log(await smoke());`);
  write(
    'main.cjs',
    `${ENTRIES.map(({ specifier }) => `require('${specifier}');`).join('')} import('./main.js');`,
  );
  for (const major of [20, 22, 24, 26]) {
    const node = installNode(major);
    attempt(`Node ${major}`, node, ['main.cjs']);
    withOtherPackages(`Node ${major}`, node);
  }
  attempt(`Bun ${versionOf('bun')}`, tool('.bin/bun'), ['--no-install', 'main.cjs']);
  attempt(`Deno ${versionOf('deno')}`, tool('.bin/deno'), ['run', '--no-remote', 'main.js']);
}

/** The adapters and the API diff need Node. They run from the checkout, which has their dependencies. */
function withOtherPackages(name: string, node: string): void {
  const loads = entriesOf(ADAPTERS).map(({ name: entry }) => {
    const file = resolve(ADAPTERS, 'dist', entry);
    return `require(${JSON.stringify(`${file}.cjs`)}); await import(${JSON.stringify(pathToFileURL(`${file}.js`).href)});`;
  });
  write('adapters.cjs', `(async () => { ${loads.join('\n')} console.log('PASS'); })();`);
  attempt(`${name}, loading the adapters`, node, ['adapters.cjs'], /PASS/);
  const sides = [tarball, 'node_modules/iam-contracts'];
  attempt(
    `${name}, the API diff`,
    node,
    [resolve(API_DIFF, 'dist/cli.js'), ...sides],
    /the same types and rules/,
  );
}

/** Neither of these resolves packages, so the consumer is bundled as its author would. */
function bundled(format: 'esm' | 'iife', contents: string): string {
  const stdin = { contents: `import { smoke } from './smoke.js'; ${contents}`, resolveDir: folder };
  return buildSync({ stdin, bundle: true, format, platform: 'browser', write: false })
    .outputFiles.map(({ text }) => text)
    .join('');
}

function onWorkerd(): void {
  write('worker.js', bundled('esm', 'export default { async test() { console.log(await smoke()); } };'));
  write(
    'worker.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "smoke", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")], compatibilityDate = "2025-01-01"))]);`,
  );
  attempt(`workerd ${versionOf('workerd')}`, tool('.bin/workerd'), ['test', 'worker.capnp']);
}

function inChromium(): void {
  // Chromium prints the page once it has loaded, and a frame whose document is open puts that off.
  const main = `const frame = document.body.appendChild(document.createElement('iframe')).contentDocument.open();
    smoke().catch(String).then((text) => { document.body.append(text); frame.close(); });`;
  write('page.js', bundled('iife', main));
  write('page.html', '<!doctype html><meta charset="utf-8"><body><script src="page.js"></script>');
  const flags = [
    'headless',
    'disable-gpu',
    'disable-quic',
    'no-first-run',
    'disable-background-networking',
    'disable-component-update',
    'disable-sync',
  ];
  // Chromium does not start as root with its sandbox.
  if (process.getuid?.() === 0) flags.push('no-sandbox');
  flags.push('host-resolver-rules=MAP * ~NOTFOUND', `user-data-dir=${join(folder, 'chromium')}`, 'dump-dom');
  const args = [...flags.map((flag) => `--${flag}`), pathToFileURL(join(folder, 'page.html')).href];
  attempt('Chromium', process.env.CHROMIUM ?? 'chromium', args);
}

function withCompilers(): void {
  copyFileSync('test/conformance/doubles.ts', join(folder, 'consumer.mts'));
  write(
    'entries.cts',
    ENTRIES.map(({ specifier }, index) => `export * as entry${index} from '${specifier}';`).join('\n'),
  );
  write(
    'quickstart.mts',
    `declare const console: { log(line: string): void };\n${readFileSync('examples/quickstart.ts', 'utf8')}`,
  );
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2022'],
    types: [],
    noEmit: true,
  };
  write(
    'tsconfig.json',
    JSON.stringify({ compilerOptions, files: ['consumer.mts', 'entries.cts', 'quickstart.mts'] }),
  );
  for (const name of ['typescript-oldest', 'typescript-newest'])
    attempt(`TypeScript ${versionOf(name)}`, process.execPath, [tool(`${name}/bin/tsc`)], /^$/);
}

try {
  copyFileSync('scripts/runtimes/smoke.js', join(folder, 'smoke.js'));
  write(
    'doubles.js',
    transformSync(readFileSync('test/conformance/doubles.ts', 'utf8'), { loader: 'ts' }).code,
  );
  onServers();
  onWorkerd();
  inChromium();
  withCompilers();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
