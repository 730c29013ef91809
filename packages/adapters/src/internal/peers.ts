// The package's peer ranges accept any version, so that installing it never conflicts with a library that the application
// uses for something else. Each subpath checks its own library when it loads.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ContractError } from 'iam-contracts';

/** The oldest supported version of each client library. */
const OLDEST = {
  '@authzed/authzed-node': '1.6.1',
  '@simplewebauthn/server': '13.0.0',
  ioredis: '5.0.0',
  jose: '5.0.0',
  ldapts: '8.2.0',
  otplib: '13.1.1',
  pg: '8.11.0',
  redis: '5.10.0',
};

/** Throws if each of these libraries that is installed is too old. */
export function assertPeer(...names: (keyof typeof OLDEST)[]): void {
  const installed = names.flatMap((name) => {
    const version = versionOf(name);
    return version === undefined ? [] : [{ name, version }];
  });
  const old = installed.filter(
    ({ name, version }) => version.localeCompare(OLDEST[name], 'en', { numeric: true }) < 0,
  );
  if (old[0] === undefined || old.length < installed.length) return;
  const { name, version } = old[0];
  throw new ContractError(
    'unsupported',
    `iam-contracts-adapters needs ${name} ${OLDEST[name]} or later, but ${version} is installed. Upgrade it`,
  );
}

/** Most of these libraries do not export their `package.json`. A bundle has no such file, and may have no URL. */
function versionOf(name: string): string | undefined {
  const { url } = import.meta as Partial<ImportMeta>;
  const folders = url === undefined ? [] : (createRequire(url).resolve.paths(name) ?? []);
  const file = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
  return file && (JSON.parse(readFileSync(file, 'utf8')) as { version: string }).version;
}
