import { SubjectRef, type Clock } from 'iam-contracts';
import { agentRegistryChecks, delegationGrantStoreChecks } from 'iam-contracts/conformance';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import {
  postgresAgentRegistry,
  postgresDelegationGrantStore,
  type PostgresOptions,
  type PostgresPool,
} from 'iam-contracts-adapters/postgres';
import { collect, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, expect, test } from 'vitest';

const { pool, newPool, close } = await startPostgres();
afterAll(close);
// An application may have changed all of these for its own queries.
const other = newPool({
  options: '-c timezone=Europe/Rome -c datestyle=German',
  types: { getTypeParser: () => String },
});
const empty = () => pool.query('TRUNCATE iam_agents, iam_delegation_grants');
beforeEach(empty);

const [ada, mailer] = [new SubjectRef('user', 7), new SubjectRef('agent', 'mailer')];
const [agents, grants] = [
  postgresAgentRegistry(pool, { timeoutMs }),
  postgresDelegationGrantStore(pool, { timeoutMs }),
];

/** The database fails by losing a table. */
function harness<Store>(table: string, open: (on: PostgresPool, options: PostgresOptions) => Store) {
  return {
    create: ({ clock }: { clock: Clock }) => empty().then(() => open(pool, { clock, timeoutMs })),
    secondInstance: (_: Store, { clock }: { clock: Clock }) => open(other, { clock, timeoutMs }),
    breakBackend: () => pool.query(`ALTER TABLE ${table} RENAME TO gone`),
    dispose: () => pool.query(`ALTER TABLE IF EXISTS gone RENAME TO ${table}`),
    timeoutMs,
  };
}

conforms('AgentRegistry', 'PostgreSQL', agentRegistryChecks(harness('iam_agents', postgresAgentRegistry)));
conforms(
  'DelegationGrantStore',
  'PostgreSQL',
  delegationGrantStoreChecks(harness('iam_delegation_grants', postgresDelegationGrantStore)),
);

test('text that PostgreSQL cannot hold is kept in a purpose, and finds nothing as an id', async () => {
  const grant = new DelegationGrant({
    organizationId: null,
    id: '\ufffd',
    user: ada,
    agent: mailer,
    scopes: [],
    purpose: 'a\0b\ud800',
    status: 'active',
    createdAt: new Date(),
    expiresAt: new Date('9999-12-31T23:59:59.999Z'),
  });
  await grants.create(grant);
  for (const id of ['\ud800', 'a\0']) {
    await grants.revoke(id, ada);
    expect(await grants.find(id)).toBeNull();
  }
  expect(await collect(grants.listActive(ada, mailer))).toEqual([grant]);
});

test('a suspension records its reason', async () => {
  await agents.save(new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: [] }));
  for (const reason of ['It sent too much mail.', 'a second call']) await agents.suspend(mailer, reason);
  expect((await pool.query('SELECT last_suspended_reason, last_suspended_at FROM iam_agents')).rows).toEqual([
    { last_suspended_reason: 'It sent too much mail.', last_suspended_at: expect.any(Date) },
  ]);
});

test('a malformed argument rejects, and is not taken for something unknown', async () => {
  const calls = [
    agents.suspend({ type: 'agent', id: 'mailer' } as any, 'a test'),
    agents.save({ subject: mailer, status: 'active', maxScopes: [] } as any),
    grants.revoke(undefined as any, ada),
    grants.create({ id: 'dgr_1' } as any),
  ];
  expect(await Promise.all(calls.map((call) => call.catch((error: unknown) => (error as any).code)))).toEqual(
    Array(4).fill('invalid_value'),
  );
});
