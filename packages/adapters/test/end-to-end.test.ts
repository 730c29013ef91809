import { readFileSync } from 'node:fs';
import { DecisionQuery, SessionMeta, StepUpPurpose, SubjectRef } from 'iam-contracts';
import { loginWithDirectory, parseDirectoryConfig, syncDirectory } from 'iam-contracts/directory';
import { createAuthenticator, createGuard } from 'iam-contracts/guard';
import { catalogOf, generateManifest } from 'iam-contracts/manifest';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import {
  postgresDirectoryStore,
  postgresPolicy,
  postgresSessionStore,
} from 'iam-contracts-adapters/postgres';
import { redisChallengeStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import { rule, startCerbos, stepUpRule } from 'iam-contracts-test-support/cerbos';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { expect, onTestFinished, test } from 'vitest';
import { totp } from './support/totp.js';

test('an OpenLDAP login, rows in PostgreSQL, a Redis session, a TOTP step-up and a Cerbos decision', async () => {
  const permission = 'shop:orders.refund';
  const isClerk = '"shop:clerk" in P.roles';
  const connector = await startOpenLdap([
    { username: 'ada', password: 'secret', email: 'Ada@example.test', groups: ['Sales, EU'] },
  ]);
  onTestFinished(connector.close);
  const { pool, close } = await startPostgres();
  onTestFinished(close);
  const server = await startRedis();
  onTestFinished(server.close);
  const cerbos = await startCerbos([
    rule(permission, 'ALLOW', isClerk),
    stepUpRule(permission, 'aal2', isClerk),
  ]);
  onTestFinished(cerbos.stop);

  const config = parseDirectoryConfig({
    organization_id: 'acme',
    group_base_dn: 'dc=example,dc=test',
    group_map: { 'Sales, EU': 'shop:clerk' },
  });
  const login = () =>
    loginWithDirectory({
      connector,
      username: 'ada',
      password: 'secret',
      config,
      store: postgresDirectoryStore(pool),
    });
  const first = await login();
  expect(first).toMatchObject({ status: 'provisioned', roles: ['shop:clerk'] });
  expect((await pool.query('SELECT id, email FROM users')).rows).toEqual([
    { id: first.userId, email: 'ada@example.test' },
  ]);

  const ada = new SubjectRef('user', first.userId!);
  const redis = await server.connect();
  const sessions = redisSessionStore({ prefix: 'iam:', redis });
  let session = await sessions.start(ada, new SessionMeta());
  const dialect = cerbosDialect(async ({ subject }) => {
    const sql = `SELECT privilege_key FROM grants WHERE organization_id = 'acme' AND subject_type = $1 AND subject_id = $2 AND revoked_at IS NULL`;
    return (await pool.query(sql, [subject.type, subject.id])).rows.map((row) => row.privilege_key);
  });
  async function ask() {
    const currentAal = await createAssuranceProvider({ sessions }).currentAal(ada, session);
    return authZenEngine({ url: cerbos.url, dialect }).check(
      new DecisionQuery({
        subject: ada,
        permission,
        organizationId: 'acme',
        resource: 'order:1',
        currentAal,
      }),
    );
  }
  expect(await ask()).toMatchObject({ outcome: 'step_up', requiredAal: 'aal2' });

  const verifier = totp();
  const stepUp = createStepUpFlow({
    sessions,
    challenges: redisChallengeStore({ prefix: 'iam:', redis }),
    factor: verifier,
    method: 'totp',
  });
  const challenge = await stepUp.require(ada, new StepUpPurpose({ action: permission }), session);
  const result = await stepUp.complete({
    session,
    challengeId: challenge.id,
    payload: await verifier.prove(ada),
  });
  expect([result.aal, (await ask()).outcome]).toEqual(['aal2', 'step_up']);
  session = result.newSession!;
  expect((await ask()).outcome).toBe('allow');

  await connector.leave('ada', 'Sales, EU');
  expect(await login()).toMatchObject({ status: 'linked', userId: ada.id, roles: [] });
  expect((await pool.query('SELECT revoked_reason FROM grants')).rows).toEqual([
    { revoked_reason: 'directory_sync_removed' },
  ]);
  expect((await ask()).outcome).toBe('deny');
});

test('a Spatie role reaches an LDAP user through their group, until a sync finds that they have left', async () => {
  const { manifest } = generateManifest(readFileSync('../../examples/inventory.json'), { key: 'shop' });
  const source = await startOpenLdap(
    ['ada', 'bob'].map((username) => ({
      username,
      password: 'secret',
      email: `${username}@example.test`,
      groups: ['Sales'],
    })),
  );
  onTestFinished(source.close);
  const { pool, close } = await startPostgres();
  onTestFinished(close);
  const config = parseDirectoryConfig({ organization_id: 'acme', group_map: { Sales: 'shop:clerk' } });
  const [store, sessions] = [postgresDirectoryStore(pool), postgresSessionStore(pool)];
  const guard = createGuard({
    engine: postgresPolicy(pool, { catalog: catalogOf([manifest]), directory: true }).engine,
  });
  const auth = createAuthenticator({ guard, sessions, origins: [] });

  async function logIn(username: string) {
    const { userId } = await loginWithDirectory({
      connector: source,
      username,
      password: 'secret',
      config,
      store,
    });
    const request = new Request('https://shop.example');
    const { setCookie } = await auth.logIn(
      request,
      new SubjectRef('user', userId!),
      new SessionMeta({ organizationId: 'acme' }),
    );
    request.headers.set('cookie', setCookie!.split(';')[0]!);
    // The principal is kept, as a token would be, so that the policy must refuse it even after the session has ended.
    const { principal } = await auth.authenticate(request);
    return async () => [
      (await guard.check(principal, { permission: 'shop:orders.view' })).reason,
      (await guard.check(principal, { permission: 'shop:manage_users' })).reason,
      (
        await guard.where(principal, {
          permission: 'shop:orders.view',
          resourceType: 'order',
          organizationId: 'acme',
        })
      ).where.id,
      (await auth.authenticate(request)).refusal?.reason,
    ];
  }
  const [ada, bob] = [await logIn('ada'), await logIn('bob')];
  const clerk = ['granted', 'denied', { notIn: [] }, undefined];
  expect(await ada()).toEqual(clerk);

  await source.remove('ada');
  await syncDirectory({ source, store, config, sessions });
  expect([await ada(), await bob()]).toEqual([['denied', 'denied', { in: [] }, 'unauthenticated'], clerk]);
});
