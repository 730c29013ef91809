import { SessionMeta, SubjectRef, type Clock, type FactorVerifier } from 'iam-contracts';
import {
  challengeStoreChecks,
  rotatingSessionStoreChecks,
  stepUpProviderChecks,
} from 'iam-contracts/conformance';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import { ManualClock } from 'iam-contracts/testing';
import {
  postgresChallengeStore,
  postgresSessionStore,
  type PostgresPool,
} from 'iam-contracts-adapters/postgres';
import { collect, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';

const { pool, newPool, dump, close } = await startPostgres();
afterAll(close);
// An application may have changed all of these for its own queries.
const other = newPool({
  options: '-c timezone=Europe/Rome -c datestyle=German',
  types: { getTypeParser: () => String },
});
const empty = () => pool.query('TRUNCATE iam_sessions, iam_challenges');
beforeEach(empty);
const ada = new SubjectRef('user', 7);

type Given = { clock: Clock; verifier?: FactorVerifier };

function platform(on: PostgresPool, { clock, verifier: factor = { verify: async () => false } }: Given) {
  const [sessions, challenges] = [
    postgresSessionStore(on, { clock, timeoutMs }),
    postgresChallengeStore(on, { clock, timeoutMs }),
  ];
  const stepUp = createStepUpFlow({ sessions, challenges, factor, method: 'totp', clock });
  return { sessions, challenges, stepUp, assurance: createAssuranceProvider({ sessions }) };
}

/** The database fails by losing a table. */
function harness<Adapter>(table: string, pick: (all: ReturnType<typeof platform>) => Adapter) {
  const restore = () => pool.query(`ALTER TABLE IF EXISTS gone RENAME TO ${table}`);
  return {
    create: (given: Given) => empty().then(() => pick(platform(pool, given))),
    secondInstance: (_: Adapter, given: Given) => pick(platform(other, given)),
    breakBackend: () => pool.query(`ALTER TABLE ${table} RENAME TO gone`),
    restoreBackend: restore,
    dispose: restore,
    timeoutMs,
  };
}

conforms(
  'RotatingSessionStore',
  'PostgreSQL',
  rotatingSessionStoreChecks({ ...harness('iam_sessions', ({ sessions }) => sessions), dump }),
);
conforms(
  'ChallengeStore',
  'PostgreSQL',
  challengeStoreChecks(harness('iam_challenges', ({ challenges }) => challenges)),
);
conforms('StepUpProvider', 'PostgreSQL', stepUpProviderChecks(harness('iam_challenges', (all) => all)));

test('purge deletes the rows that have expired, however many, and no other', async () => {
  const clock = new ManualClock();
  const { sessions, challenges } = platform(pool, { clock });
  const logIn = (meta: object) => sessions.start(ada, new SessionMeta(meta));
  await Promise.all(
    Array.from({ length: 1001 }, (_, index) =>
      logIn(index % 2 ? { idleTimeout: 60 } : { absoluteTimeout: 60 }),
    ),
  );
  const kept = await logIn({ idleTimeout: 61 });
  for (const seconds of [60, 61]) await challenges.put(`${seconds}`, 'value', clock.now() + seconds * 1000);
  clock.advance(60_000);
  expect([await sessions.purge(), await sessions.purge(), await challenges.purge()]).toEqual([1001, 0, 1]);
  expect([await sessions.active(kept.id), await challenges.get('61')]).toEqual([true, 'value']);
});

test('without a clock, the time is the server’s', async () => {
  const sessions = postgresSessionStore(pool, { timeoutMs });
  const before = Date.now();
  const now = vi.spyOn(Date, 'now').mockReturnValue(0);
  const info = await sessions
    .resume((await sessions.start(ada, new SessionMeta())).id)
    .finally(() => now.mockRestore());
  expect(info!.startedAt.getTime()).toBeGreaterThanOrEqual(before);
});

test('a call that waits for a lock times out, and active tells onError', async () => {
  const onError = vi.fn();
  const { id } = await postgresSessionStore(pool, { timeoutMs }).start(ada, new SessionMeta());
  const sessions = postgresSessionStore(pool, { timeoutMs: 100, onError });
  const blocker = await pool.connect();
  await blocker.query('BEGIN; LOCK iam_sessions');
  const results = await Promise.all([sessions.resume(id).catch(String), sessions.active(id)]);
  await blocker.query('ROLLBACK').finally(() => blocker.release());
  expect([results, onError.mock.calls.length]).toEqual([['TimeoutError: PostgreSQL timed out', false], 1]);
});

test('purge reads each row a fixed number of times, however many there are', async () => {
  // In one transaction, the server counts the rows that it reads.
  async function readsFor(rows: number) {
    await pool.query(`TRUNCATE iam_challenges; INSERT INTO iam_challenges
      SELECT sha256(n::text::bytea), '1', now() + (2 * n / ${rows} * -2 + 1) * interval '1 hour' FROM generate_series(0, ${rows - 1}) n`);
    const client = await pool.connect();
    const read = async () =>
      (
        await client.query(
          `SELECT (seq_tup_read + idx_tup_fetch)::int AS n FROM pg_stat_xact_user_tables WHERE relname = 'iam_challenges'`,
        )
      ).rows[0].n;
    const one = { query: client.query.bind(client), on: String, off: String, release: String };
    await client.query('BEGIN');
    const before = await read();
    const deleted = await postgresChallengeStore(
      { ...one, connect: async () => one },
      {
        timeoutMs,
      },
    ).purge();
    const reads = (await read()) - before;
    await client.query('COMMIT').finally(() => client.release());
    return [deleted, reads / rows < 10];
  }
  expect([await readsFor(10_000), await readsFor(100_000)]).toEqual([
    [5000, true],
    [50_000, true],
  ]);
});

test('a list of more sessions than fit a page has each once', async () => {
  const sessions = postgresSessionStore(pool, { timeoutMs });
  await Promise.all(Array.from({ length: 1001 }, () => sessions.start(ada, new SessionMeta())));
  const handles = (await collect(sessions.describeForSubject(ada))).map(({ handle }) => handle);
  expect([handles.length, new Set(handles).size]).toEqual([1001, 1001]);
});
