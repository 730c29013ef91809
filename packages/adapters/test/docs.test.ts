import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';

/** The names that an example in a doc comment may use without defining them. */
const GIVEN = `
  declare const ada: import('iam-contracts').SubjectRef;
  declare const challenges: import('iam-contracts/step-up').ChallengeStore;
  declare const session: import('iam-contracts').SessionRef;
  declare const sessions: import('iam-contracts').RotatingSessionStore;
  declare const totp: import('iam-contracts-adapters/totp').FactorMethod;
  declare const cipher: import('iam-contracts').SecretCipher;
  declare const claimCount: import('iam-contracts-adapters/passkey').PasskeyOptions['claimCount'];
  declare const claimStep: import('iam-contracts-adapters/totp').TotpOptions['claimStep'];
  declare const factors: import('iam-contracts-adapters/redis').FactorStore;
  declare const keyStore: import('iam-contracts-adapters/jose').SigningKeyStore;
  declare const ldapOptions: import('iam-contracts-adapters/ldap').LdapOptions;
  declare const catalogOf: typeof import('iam-contracts/manifest').catalogOf;
  declare const createGuard: typeof import('iam-contracts/guard').createGuard;
  declare const manifest: unknown;
  declare const masterKey: Buffer;
  declare const passkeysOf: import('iam-contracts-adapters/passkey').PasskeyOptions['passkeysOf'];
  declare const password: string;
  declare const pool: import('pg').Pool;
  declare const redis: import('redis').RedisClientType;
  declare const renewToken: () => Promise<string>;
  declare const secretOf: import('iam-contracts-adapters/totp').TotpOptions['secretOf'];
  declare const spiceDb: import('@authzed/authzed-node').v1.ZedClientInterface;`;

const read = (path: string) => readFileSync(path, 'utf8');

async function examplesIn(subpath: string) {
  const specifier = `iam-contracts-adapters/${subpath}`;
  const imports = `import { ${Object.keys(await import(specifier)).join()} } from '${specifier}';\n`;
  return [...read(`dist/${subpath}.d.ts`).matchAll(/@example\s+\* ```ts\n([^]*?)```/g)].map(
    ([, code]) => imports + code!.replace(/^ *\* ?/gm, ''),
  );
}

test('the example in the README, and each one in a doc comment, compiles', async () => {
  const ofReadme = [...read('README.md').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code!);
  const ofComments = await Promise.all(
    readdirSync('src')
      .filter((name) => name !== 'internal')
      .map(examplesIn),
  );
  expect([ofReadme, ...ofComments].filter((codes) => codes.length === 0)).toEqual([]);

  rmSync('temp/examples', { recursive: true, force: true });
  mkdirSync('temp/examples', { recursive: true });
  for (const [index, code] of [ofReadme, ...ofComments].flat().entries())
    writeFileSync(`temp/examples/${index}.ts`, code);
  writeFileSync('temp/examples/given.d.ts', GIVEN);
  writeFileSync(
    'temp/examples/tsconfig.json',
    JSON.stringify({ extends: '../../tsconfig.json', include: ['.'] }),
  );
  expect(spawnSync('npx', ['--no', '--', 'tsc', '-p', 'temp/examples'], { encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});
