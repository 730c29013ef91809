// One process of an application. It makes each move that its parent sends, and says how that ended.
import process from 'node:process';
import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { postgresPolicy } from 'iam-contracts-adapters/postgres';
import pg from 'pg';

const [connectionString, catalog] = process.argv.slice(2);
const pool = new pg.Pool({ connectionString });
const policy = postgresPolicy(pool, {
  catalog: JSON.parse(catalog),
  requiredRoles: ['bill:admin'],
  timeoutMs: 30_000,
});

async function make({ move, organizationId, id }) {
  const subject = new SubjectRef('user', id);
  const [change, rule] = [
    { organizationId, by: subject },
    { subject, type: 'role', key: 'bill:admin' },
  ];
  const offboarding = { subject, by: subject, sessions: null, grants: null };
  if (move === 'check')
    return (
      await policy.engine.check(
        new DecisionQuery({ subject, organizationId, permission: 'bill:invoices.view' }),
      )
    ).granted;
  if (move === 'remove') await policy.write({ ...change, remove: [rule] });
  else if (move === 'expire')
    await policy.write({ ...change, add: [{ ...rule, expiresAt: new Date('2999-01-01') }] });
  else if (move === 'offboard') await policy.offboard({ ...offboarding, organizationId });
  else if (move === 'everywhere') await policy.offboard({ ...offboarding, everywhere: true });
  else {
    const transaction = await pool.connect();
    // The pause lets every process take its snapshot before any has written.
    await transaction.query(`BEGIN ISOLATION LEVEL ${move}; SELECT pg_sleep(0.005)`);
    // It commits even after a refusal, which must have left nothing behind.
    await policy
      .write({ ...change, remove: [rule], transaction })
      .finally(() => transaction.query('COMMIT').finally(() => transaction.release()));
  }
  return 'done';
}

process.on('message', async (message) =>
  process.send(await make(message).catch((error) => error.reason ?? error.code)),
);
process.on('disconnect', () => process.exit());
process.send('ready');
