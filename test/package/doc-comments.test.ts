import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/entries.js';
import { compile } from '../support/compile.js';

/** The names that an example may use without defining them. */
const GIVEN = `
  declare global {
    const engine: import('iam-contracts').AuthorizationEngine;
    const sessions: import('iam-contracts').RotatingSessionStore;
    const agents: import('iam-contracts/delegation').AgentRegistry;
    const grants: import('iam-contracts/delegation').DelegationGrantStore;
    const factor: import('iam-contracts').ChallengeFactor;
    const challenges: import('iam-contracts/step-up').ChallengeStore;
    const source: import('iam-contracts/directory').DirectorySource;
    const store: import('iam-contracts/directory').DirectorySyncStore;
    const config: import('iam-contracts/directory').DirectoryConfig;
    const info: import('iam-contracts').SessionInfo;
    const claims: import('iam-contracts').TokenClaims;
    const guard: import('iam-contracts/guard').Guard;
    const signer: import('iam-contracts').TokenSigner;
    const request: Request;
    const cookie: string;
    const password: string;
  }
  export {};`;

const values = await Promise.all(
  ENTRIES.map(
    async ({ specifier }) => `import { ${Object.keys(await import(specifier)).join()} } from '${specifier}';`,
  ),
);
const imports = [...values, `import type { PermissionOf } from 'iam-contracts/manifest';`];
const examples = ENTRIES.flatMap(({ name }) =>
  [...readFileSync(`dist/${name}.d.ts`, 'utf8').matchAll(/@example\s+\* ```ts\n([^]*?)```/g)].map(
    ([, code], index) => ({ name: `${name}-example-${index + 1}`, code: code!.replace(/^ *\* ?/gm, '') }),
  ),
);

test('every example in a doc comment compiles', () => {
  const programs = examples.map(({ name, code }) => [name, `${imports.join('\n')}\n${code}`]);
  const errors = compile(
    { given: GIVEN, ...Object.fromEntries(programs) },
    { types: ['node'], skipLibCheck: true },
  );
  expect(examples.length).toBeGreaterThan(20);
  expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
});
