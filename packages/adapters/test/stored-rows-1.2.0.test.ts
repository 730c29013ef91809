// The fixtures hold what the adapters of 1.2.0 wrote to real servers. Never edit them.
import { readFileSync } from 'node:fs';
import { SessionRef, StepUpPurpose, SubjectRef, type FactorPayload } from 'iam-contracts';
import { AgentDescriptor } from 'iam-contracts/delegation';
import { joseSigner } from 'iam-contracts-adapters/jose';
import * as postgres from 'iam-contracts-adapters/postgres';
import { redisChallengeStore, redisFactorStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, describe, expect, test } from 'vitest';
import { clock, flowsOn, ORIGIN, time } from './support/stored-login.js';
import { codeOf } from './support/totp.js';

const read = (name: string) => readFileSync(`test/fixtures/${name}`, 'utf8');
const jsonOf = (value: unknown) => JSON.parse(JSON.stringify(value));
const [ada, eve] = [new SubjectRef('user', 'ada'), new SubjectRef('user', 'eve')];
const purpose = new StepUpPurpose({ action: 'a' });
const options = { clock, timeoutMs };

const [redis, { pool, close }] = [await startRedis(), await startPostgres()];
afterAll(() => Promise.all([redis.close(), close()]));

async function onRedis() {
  const { commands, ...facts } = JSON.parse(read('redis-1.2.0.json'));
  for (const command of [['FLUSHALL'], ...commands]) await redis.send(...command);
  time.now = facts.now;
  const all = { ...options, prefix: 'iam:', redis: await redis.connect() };
  return {
    facts,
    stores: {
      sessions: redisSessionStore(all),
      challenges: redisChallengeStore(all),
      store: redisFactorStore(all),
    },
  };
}

/** It runs today's schema over the old tables, as an application does when it starts. */
async function onPostgres() {
  await pool.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${read('postgres-1.2.0.sql')}`);
  await pool.query(postgres.postgresSchema());
  const facts = JSON.parse(read('postgres-1.2.0.json'));
  time.now = facts.now;
  return {
    facts,
    stores: {
      sessions: postgres.postgresSessionStore(pool, options),
      challenges: postgres.postgresChallengeStore(pool, options),
      store: postgres.postgresFactorStore(pool, options),
    },
  };
}

// Ada enrolled an app and a passkey, stepped up with both, and has an open challenge. Eve is locked out.
describe.each([
  ['Redis', onRedis],
  ['PostgreSQL', onPostgres],
])('the login rows of 1.2.0 on %s', (_, restore) => {
  test('nobody is logged out or back in, and the replaced id still ends the session', async () => {
    const {
      facts: { ids, session },
      stores: { sessions },
    } = await restore();
    expect(
      jsonOf(await Promise.all([ids.ada, ids.replaced, ids.revoked].map((id) => sessions.find(id)))),
    ).toMatchObject([session, null, null]);
    expect(jsonOf(await collect(sessions.describeForSubject(ada)))).toMatchObject([session]);
    await sessions.revokeSession(ids.replaced, 'logout');
    expect([await sessions.active(ids.ada), await sessions.active(ids.eve)]).toEqual([false, true]);
  });

  test('a lock holds', async () => {
    const { facts, stores } = await restore();
    await expect(
      flowsOn(stores).app.require(eve, purpose, new SessionRef(facts.ids.eve)),
    ).rejects.toMatchObject({ reason: 'locked' });
  });

  test('the open challenge can be answered, and the passkey keeps its count', async () => {
    const {
      facts: { ids, open },
      stores,
    } = await restore();
    const answer = async (count: number) => {
      const payload = authenticator(ORIGIN, 'ada').get(open.options, { count });
      return (
        await flowsOn(stores).passkey.complete({
          session: new SessionRef(ids.ada),
          challengeId: open.id,
          payload,
        })
      ).reason;
    };
    expect([await answer(7), await answer(8)]).toEqual(['wrong_answer', null]);
  });

  test('secondFactors lists, uses and removes the factors, and sees the lock', async () => {
    const { facts, stores } = await restore();
    const [{ factors }, session] = [flowsOn(stores), new SessionRef(facts.ids.ada)];
    const payload = authenticator(ORIGIN, 'ada').get(facts.open.options, { count: 8 });
    const { newSession } = await factors.completeStepUp(session, {
      method: 'passkey',
      challengeId: facts.open.id,
      payload,
    });
    const listed = (await factors.list(newSession)).factors!;
    expect(listed).toMatchObject([
      { method: 'totp', name: null, createdAt: expect.any(Date), lastUsedAt: null },
      { method: 'passkey', lastUsedAt: new Date(facts.now) },
    ]);
    for (const { id } of listed) expect((await factors.remove(newSession, { id })).success).toBe(true);
    const answer = () =>
      factors.completeStepUp(new SessionRef(facts.ids.eve), {
        method: 'totp',
        challengeId: 'a',
        payload: {},
      });
    expect([
      await factors.hasFactor(ada),
      (await answer()).reason,
      (await factors.unlock(eve).then(answer)).reason,
    ]).toEqual([false, 'locked', 'expired']);
  });

  test('the app still works, and its used code does not', async () => {
    const {
      facts: { ids, secret, now },
      stores,
    } = await restore();
    const [{ app }, session] = [flowsOn(stores), new SessionRef(ids.ada)];
    const { id } = await app.require(ada, purpose, session);
    const answer = async (payload: FactorPayload) =>
      (await app.complete({ session, challengeId: id, payload })).reason;
    expect([
      await answer(await codeOf(secret, now)),
      await answer(await codeOf(secret, now + 30_000)),
    ]).toEqual(['wrong_answer', null]);
  });
});

test('the agents and the grants of 1.2.0 open whole, and those that were stopped stay so', async () => {
  await onPostgres();
  const stored = JSON.parse(readFileSync('../../test/fixtures/stored/1.2.0.json', 'utf8'));
  const [agents, grants] = [
    postgres.postgresAgentRegistry(pool, options),
    postgres.postgresDelegationGrantStore(pool, options),
  ];
  for (const json of stored.AgentDescriptor)
    expect(jsonOf(await agents.find(SubjectRef.fromJSON(json.subject)))).toMatchObject(json);
  for (const json of stored.DelegationGrant) expect(jsonOf(await grants.find(json.id))).toMatchObject(json);
  expect(
    await collect(grants.listActive(new SubjectRef('user', 7), new SubjectRef('agent', 'mailer'))),
  ).toMatchObject([{ id: 'dgr_x1' }]);
  const stopped = (await agents.find(new SubjectRef('agent', 'stopped')))!;
  await agents.save(new AgentDescriptor({ ...stopped, status: 'active' }));
  expect(await agents.find(stopped.subject)).toMatchObject({ status: 'suspended', ownScopes: [] });
  const revived = new AgentDescriptor({
    subject: new SubjectRef('agent', 'retired'),
    status: 'active',
    maxScopes: [],
  });
  await expect(agents.save(revived)).rejects.toThrow('retired');
});

test('a signing key of 1.2.0 still verifies its token, and signs new ones', async () => {
  const { now, keys, token } = JSON.parse(read('jose-1.2.0.json'));
  time.now = now;
  const readOnly = () => Promise.reject(new Error('the stored key must suffice'));
  const signer = await joseSigner({
    issuer: ORIGIN,
    clock,
    keys: { list: async () => keys, add: readOnly, remove: readOnly },
  });
  for (const jwt of [token, await signer.issue({ sub: '7' }, 60)])
    expect(await signer.parse(jwt)).toMatchObject({ sub: '7' });
});
