// Turns a Spatie inventory into iam.manifest.json and iam.report.md. It overwrites neither.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatFindings, generateManifest, suggestRisk } from 'iam-contracts/manifest';

const USAGE =
  'usage: spatie-to-manifest <inventory.json> [--key app] [--name App] [--guard web] [--suggest-risk] [--out folder]';

function main(): void {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { key: text, name: text, guard: text, out: text, 'suggest-risk': { type: 'boolean' } },
  });
  const { out = '.', 'suggest-risk': suggests = false, ...app } = values;
  const [file, ...extra] = positionals;
  if (file === undefined || extra.length > 0) throw new Error(USAGE);

  // Pass the bytes, so that a file in another encoding than UTF-8 is an error.
  const { manifest, findings } = generateManifest(readFileSync(file), {
    ...app,
    riskOf: suggests ? suggestRisk : null,
  });

  const [manifestFile, reportFile] = [join(out, 'iam.manifest.json'), join(out, 'iam.report.md')];
  const taken = [manifestFile, reportFile].find((path) => existsSync(path));
  if (taken !== undefined) throw new Error(`${taken} exists; move it, or choose another folder with --out`);
  mkdirSync(out, { recursive: true });
  writeFileSync(reportFile, formatFindings(findings));
  writeFileSync(manifestFile, `${JSON.stringify(manifest, null, 2)}\n`);
  console.log(`${manifestFile}: ${manifest.permissions.length} permissions, ${manifest.roles.length} roles`);
  console.log(`${reportFile}: ${findings.length} findings to review`);
  if (findings.some(({ code }) => code === 'missed_risk'))
    console.log('Some destructive permissions have a low risk. --suggest-risk raises them.');
}

try {
  main();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
