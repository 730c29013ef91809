import { SessionMeta, SubjectRef } from 'iam-contracts';
import { principalFromSession } from 'iam-contracts/guard';
import { postgresSessionStore } from 'iam-contracts-adapters/postgres';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, expect, test, vi } from 'vitest';
import { extract } from './manual.js';

const { url, close } = await startPostgres(
  'CREATE TABLE invoices (id serial PRIMARY KEY, organization_id text)',
);
vi.stubEnv('DATABASE_URL', url);
const folder = extract('policy');
const modules = ['policy', 'members', 'sharing', 'invoices', 'prisma-where'].map(
  (name) => import(`${folder}/${name}.ts`),
);
const {
  pool,
  policy,
  createTenant,
  removeMember,
  insertInvoice,
  share,
  listInvoices,
  isInteger,
  isUuid,
  onIntegers,
} = Object.assign({}, ...(await Promise.all(modules)));
afterAll(() => pool.end().then(close));

const [ada, bob, eve] = ['ada', 'bob', 'eve'].map((id) => new SubjectRef('user', id)) as [
  SubjectRef,
  SubjectRef,
  SubjectRef,
];
const sessions = postgresSessionStore(pool);
async function logIn(subject: SubjectRef, aal: 'aal1' | 'aal2' = 'aal1') {
  const { id } = await sessions.start(subject, new SessionMeta({ organizationId: 'acme', aal }));
  return principalFromSession((await sessions.find(id))!);
}
async function page(subject: SubjectRef, after?: number) {
  const rows = await (await listInvoices(await logIn(subject), 'acme', after)).json();
  return rows.map(({ id }: { id: number }) => id);
}

test('a tenant is founded, shares invoices, pages through them, and offboards a member', async () => {
  await createTenant('acme', ada);
  await insertInvoice('other', bob);
  for (let count = 0; count < 60; count++) await insertInvoice('acme', count < 2 ? bob : ada);
  expect([
    await page(ada).then(({ length }) => length),
    await page(ada, 58),
    await page(bob),
    await page(eve),
  ]).toEqual([50, [59, 60, 61], [2, 3], []]);
  expect((await listInvoices(await logIn(bob), 'other')).status).toBe(403);

  const shares = async (id: number) =>
    (await share(await logIn(bob), { id, organizationId: 'acme' }, eve)).status;
  expect([await shares(2), await shares(4)]).toEqual([204, 403]);
  const odd = ['013', '13.0', ' 13', 'x', '99999999999', '1'].map((id) => ({
    subject: eve,
    type: 'role',
    key: 'bill:reader',
    resource: `invoice:${id}`,
  }));
  const denies = ['60', '059'].map((id) => ({
    subject: ada,
    type: 'deny',
    key: 'bill:invoices.view',
    resource: `invoice:${id}`,
  }));
  await policy.write({ organizationId: 'acme', by: ada, add: [...odd, ...denies] });
  expect([await page(eve), await page(ada, 58)]).toEqual([[2], [59, 61]]);

  const removes = async (subject: SubjectRef, aal: 'aal1' | 'aal2') =>
    (await removeMember(await logIn(ada, aal), 'acme', subject, sessions)).status;
  expect([await removes(bob, 'aal1'), await removes(ada, 'aal2'), await removes(bob, 'aal2')]).toEqual([
    401, 409, 204,
  ]);
  expect(await page(bob)).toEqual([]);
});

test('an id counts only in the spelling that PostgreSQL prints for it', async () => {
  const uuid = crypto.randomUUID();
  const ids = [
    '0',
    '-0',
    '-7',
    '+7',
    '1e3',
    '0x10',
    '2147483647',
    '2147483648',
    '-2147483648',
    '9223372036854775807',
    '9223372036854775808',
    uuid,
    `A${uuid.slice(1)}`,
    `{${uuid}}`,
    uuid.replaceAll('-', ''),
  ];
  for (const [type, isOwn] of [
    ['integer', (id: string) => isInteger(id, 32)],
    ['bigint', (id: string) => isInteger(id, 64)],
    ['uuid', isUuid],
  ] as const)
    for (const id of ids) {
      const printed = await pool.query(`SELECT $1::${type}::text AS id`, [id]).then(
        ({ rows }: any) => rows[0].id,
        () => null,
      );
      expect([type, id, isOwn(id)]).toEqual([type, id, printed === id]);
    }
  expect(onIntegers({ organizationId: 'a', id: { notIn: ['013', '7'] } })).toEqual({
    organizationId: 'a',
    id: { notIn: [7] },
  });
});
