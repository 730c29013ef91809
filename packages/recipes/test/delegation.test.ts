import { execFile } from 'node:child_process';
import { createServer, type IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { SubjectRef } from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { createAuthenticator } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { standardIssuer, tokenVerifier } from 'iam-contracts-adapters/jose';
import { listen } from 'iam-contracts-test-support/http';
import { API, startOpenIdProvider } from 'iam-contracts-test-support/openid-provider';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, expect, test } from 'vitest';
import { extract } from './manual.js';

const folder = extract('delegation');
const { setUpDelegation } = await import(`${folder}/delegation.ts`);

const [ada, mailer] = [new SubjectRef('user', 7), new SubjectRef('agent', 'mailer')];
const PERMISSIONS = ['docs:read', 'docs:purge'];
const [provider, postgres] = await Promise.all([startOpenIdProvider(PERMISSIONS), startPostgres('SELECT 1')]);
const policy = new MemoryAuthorizationEngine({
  grants: [ada, mailer].flatMap((subject) =>
    PERMISSIONS.map((permission) => ({ subject: String(subject), permission })),
  ),
});
const { guard, agents, grants } = await setUpDelegation(postgres.pool, policy);
const { issuer, jwksUrl: keys } = provider;
const verifyToken = tokenVerifier(
  standardIssuer({ issuer, keys, audience: API, organizationOf: ({ org_id }: any) => org_id }),
);
const auth = createAuthenticator({ guard, verifyToken });

async function verdictOn(request: IncomingMessage) {
  const { principal, refusal } = await auth.authenticate(request);
  return refusal ?? guard.check(principal, { permission: `docs:${request.url!.slice(1)}` });
}
const service = await listen(
  createServer((request, response) => {
    void verdictOn(request).then((verdict) =>
      response.writeHead(verdict.status, verdict.headers).end(verdict.reason),
    );
  }),
);
for (const stop of [service.stop, provider.stop, postgres.close]) afterAll(stop);

async function request(token: string, action: string) {
  const response = await fetch(`${service.url}/${action}`, { headers: { authorization: `Bearer ${token}` } });
  return `${response.status} ${await response.text()}`;
}

/** Ada consents to reading. The provider does not know that, and gives the agent both scopes. */
async function consent(id: string) {
  await agents.save(new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: PERMISSIONS }));
  const period = { createdAt: new Date(), expiresAt: new Date(Date.now() + 600_000) };
  await grants.create(
    new DelegationGrant({
      id,
      user: ada,
      agent: mailer,
      scopes: ['docs:read'],
      purpose: 'Summaries',
      status: 'active',
      organizationId: 'acme',
      ...period,
    }),
  );
  const own = (await provider.browser()({ scope: `openid ${PERMISSIONS.join(' ')}` })).access_token;
  return { own, delegated: await provider.exchange(own, id) };
}

function inAnotherProcess(statement: string) {
  const program = `
    import { SubjectRef } from 'iam-contracts';
    import { postgresAgentRegistry, postgresDelegationGrantStore } from 'iam-contracts-adapters/postgres';
    import pg from 'pg';
    const pool = new pg.Pool({ connectionString: process.argv[1] });
    const [agents, grants] = [postgresAgentRegistry, postgresDelegationGrantStore].map((open) => open(pool, { timeoutMs: 30000 }));
    await ${statement};
    await pool.end();`;
  return promisify(execFile)(process.execPath, ['--input-type=module', '-e', program, postgres.url]);
}

test.each([
  ['the grant is revoked', 'dgr_1', `grants.revoke('dgr_1', new SubjectRef('user', 7))`],
  ['the agent is suspended', 'dgr_2', `agents.suspend(new SubjectRef('agent', 'mailer'), 'a test')`],
])(
  'an exchanged token allows only what was consented to, until %s in another process',
  { timeout: 60_000 },
  async (_, id, statement) => {
    const { own, delegated } = await consent(id);
    expect([await request(delegated, 'read'), await request(delegated, 'purge')]).toEqual([
      '200 granted',
      '403 denied',
    ]);
    await inAnotherProcess(statement);
    expect([await request(delegated, 'read'), await request(own, 'purge')]).toEqual([
      '401 delegation_ended',
      '200 granted',
    ]);
  },
);
