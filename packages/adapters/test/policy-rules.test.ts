import { DecisionQuery, ResourceRef, SessionMeta, SubjectRef } from 'iam-contracts';
import { DelegationGrant } from 'iam-contracts/delegation';
import { ManualClock, MemoryDelegationGrantStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { postgresPolicy, type PolicyRule } from 'iam-contracts-adapters/postgres';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ada, bob, catalog, deny, role, root, VIEW } from './support/policy.js';

const { pool, close } = await startPostgres();
afterAll(close);
beforeEach(() => pool.query('TRUNCATE iam_rules, grants'));

const clock = new ManualClock();
const inHours = (hours: number) => ({ expiresAt: new Date(clock.now() + hours * 3_600_000) });
const policy = postgresPolicy(pool, {
  catalog,
  clock,
  requiredRoles: ['bill:admin'],
  directory: true,
  timeoutMs,
});
const acme = { organizationId: 'acme', by: root };
const add = (...rules: PolicyRule[]) => policy.write({ ...acme, add: rules });
const list = (search = {}) => collect(policy.list({ organizationId: 'acme', ...search }));
const names = async (search = {}) =>
  (await list(search)).map(({ subject, key }) => `${subject.id} ${key}`).sort();
const mayView = async (subject: SubjectRef, organizationId = 'acme') =>
  (await policy.engine.check(new DecisionQuery({ subject, permission: VIEW, organizationId }))).granted;
const directoryRole = (
  id: string,
  key: string,
  more: { from?: number; revoked?: boolean; type?: string } = {},
) =>
  pool.query(`INSERT INTO grants VALUES ('acme', 'user', $1, $2, $3, 'directory', $4, $5)`, [
    id,
    more.type ?? 'role',
    key,
    new Date(more.from ?? 0),
    more.revoked ? new Date(1) : null,
  ]);
const LAST_HOLDER = { name: 'ContractError', reason: 'last_holder' };

describe('write', () => {
  test('counts what changed, can be repeated, and deletes no row', async () => {
    const share = role(ada, 'reader', { resource: 'invoice:1' });
    const change = { ...acme, add: [share, share, role(ada, 'reader')], remove: [role(bob, 'reader')] };
    expect([await policy.write(change), await policy.write(change)]).toEqual([
      { added: 2, removed: 0 },
      { added: 0, removed: 0 },
    ]);
    const removal = {
      ...acme,
      by: bob,
      remove: [{ ...share, resource: new ResourceRef('invoice', 1), ...inHours(1) }],
    };
    expect(await policy.write({ ...removal, organizationId: 'other' })).toEqual({ added: 0, removed: 0 });
    expect([await policy.write(removal), await policy.write(removal)]).toEqual([
      { added: 0, removed: 1 },
      { added: 0, removed: 0 },
    ]);
    const now = new Date(clock.now());
    const record = {
      ...role(ada, 'reader'),
      addedAt: now,
      addedBy: root,
      removedAt: null,
      removedBy: null,
      source: 'policy',
    };
    expect(await list()).toStrictEqual([record]);
    expect(await list({ history: true })).toStrictEqual([
      record,
      { ...record, resource: new ResourceRef('invoice', 1), removedAt: now, removedBy: bob },
    ]);
  });

  test.each([
    ['role', [1], [2], 1, 2],
    ['role', [2], [1], 1, 1],
    ['role', [null], [1], 1, 1],
    ['role', [1], [1], 0, 1],
    ['role', [], [2, 1], 1, 1],
    ['deny', [1], [2], 1, 2],
    ['deny', [1], [null], 1, null],
    ['deny', [2], [1], 0, 2],
    ['deny', [null], [1], 0, null],
    ['deny', [], [1, null, 2], 1, null],
    ['deny', [-1], [1], 1, 1],
  ])(
    'a %s that ends in %j hours, added again with %j, counts %i and ends in %j',
    async (type, before, after, added, end) => {
      const ruleOf = (hours: number | null) => {
        const more = hours === null ? {} : inHours(hours);
        return type === 'role' ? role(ada, 'reader', more) : deny(ada, more);
      };
      await add(...before.map(ruleOf));
      expect(await add(...after.map(ruleOf))).toEqual({ added, removed: 0 });
      expect((await list()).map(({ expiresAt }) => expiresAt)).toEqual([ruleOf(end).expiresAt]);
    },
  );

  test('shortens a deny that it first removes, and removes a rule that the catalog has lost', async () => {
    await add(deny(ada), role(bob, 'reader'));
    expect(await policy.write({ ...acme, remove: [deny(ada)], add: [deny(ada, inHours(1))] })).toEqual({
      added: 1,
      removed: 1,
    });
    const smaller = postgresPolicy(pool, { catalog: { permissions: [], roles: {}, requiredAal: {} }, clock });
    expect(await smaller.write({ ...acme, remove: await list() })).toEqual({ added: 0, removed: 2 });
  });

  test('tells apart names that differ in a backslash, or in where one part ends', async () => {
    const rules = ['a\\', 'a\\\\', '\\141', 'a'].map((id) => role(new SubjectRef('user', id), 'reader'));
    const places = [
      { resource: 'a:bc' },
      { resource: 'a:b', applicationKey: 'c' },
      { applicationKey: 'a:bc' },
    ];
    const all = [...rules, ...places.map((place) => role(ada, 'reader', place))];
    expect([await add(...all), await add(...all.map((rule) => ({ ...rule, ...inHours(1) })))]).toEqual(
      Array(2).fill({ added: 7, removed: 0 }),
    );
  });

  test.each([
    ['organizationId', { organizationId: null }],
    ['organizationId', { organizationId: undefined }],
    ['organizationId', { global: true }],
    ['global', { global: false }],
    ['by', { by: 'user:root' }],
    ['force', { force: 'no' }],
    ['remove', { remove: role(bob, 'reader') }],
    ['transaction', { transaction: pool }],
    ['add.1.key', { rule: { key: 'bill:owner' } }],
    ['add.1.key', { rule: { key: VIEW } }],
    ['add.1.key', { rule: { type: 'deny' } }],
    ['add.1.type', { rule: { type: 'allow' } }],
    ['add.1.subject', { rule: { subject: 'user:ada' } }],
    ['add.1.resourceId', { rule: { resourceId: '1' } }],
    ['add.1.organizationId', { rule: { organizationId: 'other' } }],
    ['add.1.resource', { rule: { resource: '13' } }],
    ['add.1.resource', { rule: { resource: 'invoice:\0' } }],
    ['add.1.applicationKey', { rule: { applicationKey: '' } }],
    ['add.1.expiresAt', { rule: { expiresAt: new Date(NaN) } }],
    ...['resource', 'applicationKey', 'expiresAt'].flatMap((key) =>
      [null, undefined].map((value): [string, object] => [`add.1.${key}`, { rule: { [key]: value } }]),
    ),
  ])('rejects a malformed %s, and changes nothing (%#)', async (place, { rule = {}, ...more }: any) => {
    const change = { ...acme, add: [role(ada, 'reader'), role(bob, 'reader', rule)], ...more };
    await expect(policy.write(change)).rejects.toMatchObject({
      code: 'invalid_value',
      message: expect.stringMatching(`^${place}: `),
    });
    expect(await list({ history: true })).toEqual([]);
  });

  test('rejects over 100,000 rules, a change with no tenant, and an unknown required role', async () => {
    await expect(policy.write({ ...acme, add: Array(100_001) })).rejects.toMatchObject({
      code: 'limit_exceeded',
    });
    await expect(policy.write({ by: root } as any)).rejects.toThrow(
      'either this or global: true, got neither',
    );
    expect(() => postgresPolicy(pool, { catalog, requiredRoles: ['admin'] })).toThrow(
      'requiredRoles.0: expected a role of the catalog',
    );
  });
});

describe('a required role', () => {
  test('keeps its last holder, unless the change is forced or names another', async () => {
    const others = [
      role(bob, 'admin', inHours(1)),
      role(bob, 'admin', { resource: 'invoice:1' }),
      role(bob, 'admin', { applicationKey: 'bill' }),
      role(new SubjectRef('agent', 'a'), 'admin'),
    ];
    await add(role(ada, 'admin'), ...others);
    await policy.write({ global: true, by: root, add: [role(root, 'admin')] });
    await policy.write({ organizationId: 'other', by: root, add: [role(root, 'admin')] });
    await directoryRole('eve', 'bill:admin');
    const before = await list({ history: true });
    await expect(
      policy.write({ ...acme, remove: [role(ada, 'admin')], add: [deny(bob)] }),
    ).rejects.toMatchObject(LAST_HOLDER);
    await expect(add(role(ada, 'admin', inHours(1)))).rejects.toMatchObject(LAST_HOLDER);
    expect(await list({ history: true })).toEqual(before);

    await policy.write({ ...acme, remove: [role(ada, 'admin')], add: [role(bob, 'admin'), deny(bob)] });
    expect(await policy.write({ ...acme, remove: [role(bob, 'admin')], force: true })).toMatchObject({
      removed: 1,
    });
    // A tenant that has no holder, and the global rules, have none to lose.
    expect(await policy.write({ ...acme, remove: others })).toMatchObject({ removed: 3 });
    expect(await policy.write({ global: true, by: root, remove: [role(root, 'admin')] })).toMatchObject({
      removed: 1,
    });
  });
});

describe('the application’s transaction', () => {
  test.each(['COMMIT', 'ROLLBACK'])(
    'decides with its %s, and goes on after a write was refused',
    async (end) => {
      await add(role(root, 'admin'));
      const transaction = await pool.connect();
      onTestFinished(() => transaction.release());
      await transaction.query('BEGIN');
      const results = await Promise.allSettled([
        policy.write({ ...acme, transaction, remove: [role(root, 'admin')], add: [role(bob, 'reader')] }),
        policy.write({ ...acme, transaction, add: [role(ada, 'reader')] }),
      ]);
      expect(results).toMatchObject([{ reason: LAST_HOLDER }, { value: { added: 1 } }]);
      // It holds up no other write of the tenant.
      await add(deny(bob));
      expect(await mayView(ada)).toBe(false);
      expect((await transaction.query(end)).command).toBe(end);
      expect(await names({ type: 'role' })).toEqual([
        ...(end === 'COMMIT' ? ['ada bill:reader'] : []),
        'root bill:admin',
      ]);
    },
  );
});

describe('beside an open transaction', () => {
  async function begin() {
    const transaction = await pool.connect();
    onTestFinished(() => transaction.release());
    await transaction.query('BEGIN');
    return transaction;
  }
  const blocked = () =>
    vi.waitUntil(async () => (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount);
  const offboarding = { subject: bob, by: root, sessions: null, grants: null };

  test('writes that were not awaited before a rollback commit nothing', async () => {
    await add(role(root, 'admin'));
    const transaction = await begin();
    const write = (change: object) =>
      policy.write({ ...acme, transaction, ...change }).catch(() => 'refused');
    const early = [write({ add: [role(bob, 'reader')] }), write({ remove: [role(root, 'admin')] })];
    const rollback = transaction.query('ROLLBACK');
    const late = write({ add: [role(ada, 'admin')] });
    await rollback;
    expect(await Promise.all([...early, late])).toEqual([{ added: 1, removed: 0 }, 'refused', 'refused']);
    expect(await names({ history: true })).toEqual(['root bill:admin']);
  });

  test('a refused write undoes none of the application’s own statements', async () => {
    await add(role(root, 'admin'));
    const transaction = await begin();
    await transaction.query('CREATE TEMPORARY TABLE notes (n int) ON COMMIT DROP');
    const refused = expect(
      policy.write({ ...acme, transaction, remove: [role(root, 'admin')] }),
    ).rejects.toMatchObject(LAST_HOLDER);
    for (const n of [1, 2, 3]) await transaction.query('INSERT INTO notes VALUES ($1)', [n]);
    await refused;
    expect((await transaction.query('TABLE notes')).rowCount).toBe(3);
    await transaction.query('COMMIT');
  });

  test.each([0, 60])(
    'a removal also ends a rule that is being renewed with those of %i others',
    async (length) => {
      const others = Array.from({ length }, (_, id) => role(new SubjectRef('user', id), 'reader'));
      for (const end of [
        () => policy.write({ ...acme, remove: [role(bob, 'reader')] }),
        () => policy.offboard({ ...offboarding, organizationId: 'acme' }),
        () => policy.offboard({ ...offboarding, everywhere: true }),
      ]) {
        await add(role(bob, 'reader', inHours(1)));
        const transaction = await begin();
        await policy.write({ ...acme, transaction, add: [role(bob, 'reader', inHours(2)), ...others] });
        const ending = end();
        await blocked();
        await transaction.query('COMMIT');
        expect([(await ending).removed, await mayView(bob)]).toEqual([1, false]);
      }
    },
  );

  test('an offboarding from everywhere waits for a large change that is under way', async () => {
    const transaction = await begin();
    const others = Array.from({ length: 60 }, (_, id) => new SubjectRef('user', id));
    await policy.write({
      ...acme,
      transaction,
      add: [bob, ...others].map((subject) => role(subject, 'reader')),
    });
    const ending = policy.offboard({ ...offboarding, everywhere: true });
    await blocked();
    await transaction.query('COMMIT');
    expect([await ending, await mayView(bob)]).toEqual([{ removed: 1 }, false]);
  });

  test('a subject’s change in one tenant holds up none in another, and a long import takes a limited number of locks', async () => {
    await add(role(bob, 'reader'));
    const transaction = await begin();
    const other = { organizationId: 'other', by: root, transaction };
    await policy.write({ ...other, add: [role(bob, 'reader')] });
    expect(await policy.write({ ...acme, remove: [role(bob, 'reader')] })).toMatchObject({ removed: 1 });
    for (let from = 0; from < 3000; from += 50)
      await policy.write({
        ...other,
        add: Array.from({ length: 50 }, (_, id) => role(new SubjectRef('user', from + id), 'reader')),
      });
    expect((await pool.query(`SELECT FROM pg_locks WHERE locktype = 'advisory'`)).rowCount).toBeLessThan(
      1300,
    );
    await transaction.query('ROLLBACK');
  });

  test('two swaps of one subject’s roles take turns', async () => {
    await add(role(root, 'admin'), role(bob, 'reader'));
    const transaction = await begin();
    await policy.write({ ...acme, transaction, remove: [role(bob, 'reader')], add: [role(bob, 'admin')] });
    const back = policy.write({ ...acme, remove: [role(bob, 'admin')], add: [role(bob, 'reader')] });
    await blocked();
    await transaction.query('COMMIT');
    await back;
    expect(await names({ subject: bob })).toEqual(['bob bill:reader']);
  });

  test('an offboarding neither waits for other subjects’ changes, nor deadlocks with those of its own', async () => {
    await add(role(root, 'admin'), role(ada, 'admin'), role(bob, 'admin'), role(bob, 'reader'));
    const transaction = await begin();
    await policy.write({ ...acme, transaction, add: [role(root, 'admin')] });
    await policy.write({ ...acme, transaction, remove: [role(bob, 'reader')] });
    await policy.offboard({ ...offboarding, subject: ada, everywhere: true });
    const waiting = policy.offboard({ ...offboarding, organizationId: 'acme' });
    await blocked();
    await policy.write({ ...acme, transaction, remove: [role(bob, 'admin')] });
    await transaction.query('COMMIT');
    expect([await waiting, await names()]).toEqual([{ removed: 0 }, ['root bill:admin']]);
  });
});

describe('list and rolesOf', () => {
  beforeEach(async () => {
    await add(
      role(ada, 'reader', { resource: 'invoice:1' }),
      role(ada, 'admin', { applicationKey: 'bill' }),
      deny(bob),
      role(bob, 'admin', inHours(-1)),
    );
    await policy.write({ global: true, by: root, add: [role(ada, 'reader')] });
    await directoryRole('bob', 'bill:reader');
    await directoryRole('bob', 'bill:admin', { revoked: true });
    await directoryRole('eve', 'bill:admin', { from: clock.now() + 1 });
    await directoryRole('eve', 'bill:reader', { type: 'permission' });
    await directoryRole('a:b', 'bill:admin');
  });

  test('each field narrows a list, and none may be empty', async () => {
    expect(await names({ subject: bob })).toEqual([`bob ${VIEW}`, 'bob bill:reader']);
    expect(await names({ key: 'bill:admin' })).toEqual(['a:b bill:admin', 'ada bill:admin']);
    expect(await names({ type: 'deny' })).toEqual([`bob ${VIEW}`]);
    expect(await names({ resource: 'invoice:1' })).toEqual(['ada bill:reader']);
    expect(await list({ subject: bob, key: 'bill:admin', history: true })).toMatchObject([
      { source: 'policy', removedAt: null, ...inHours(-1) },
      { source: 'directory', addedAt: new Date(0), addedBy: null, removedAt: new Date(1), removedBy: null },
    ]);
    expect(await collect(policy.list({ global: true }))).toMatchObject([role(ada, 'reader')]);
    for (const key of ['organizationId', 'subject', 'type', 'key', 'resource', 'history'])
      for (const value of [null, undefined])
        await expect(list({ [key]: value })).rejects.toThrow(`${key}: expected`);
  });

  test('only roles that hold throughout the tenant count, and the directory’s only if asked', async () => {
    const subjects = [
      ada,
      bob,
      new SubjectRef('user', 'eve'),
      new SubjectRef('user', 'a:b'),
      new SubjectRef('group', 'bob'),
    ];
    const rolesIn = (one: typeof policy, tenant: object) =>
      Promise.all(subjects.map((subject) => one.rolesOf({ subject, ...tenant } as any)));
    const onlyGlobal = [['bill:reader'], [], [], [], []];
    expect(await rolesIn(policy, { organizationId: 'acme' })).toEqual([
      ['bill:reader'],
      ['bill:reader'],
      [],
      ['bill:admin'],
      [],
    ]);
    expect(await Promise.all(subjects.map((subject) => mayView(subject)))).toEqual([
      true,
      false,
      false,
      true,
      false,
    ]);
    expect(await rolesIn(policy, { organizationId: 'other' })).toEqual(onlyGlobal);
    expect(await rolesIn(policy, { global: true })).toEqual(onlyGlobal);
    expect(await rolesIn(postgresPolicy(pool, { catalog, clock }), { organizationId: 'acme' })).toEqual(
      onlyGlobal,
    );
  });

  test('a caller may remove rules while it lists them, and a damaged row rejects only at the end', async () => {
    await add(
      ...Array.from({ length: 4500 }, (_, id) =>
        role(root, 'reader', id % 2 ? { resource: `invoice:${id}` } : { applicationKey: `a${id}` }),
      ),
    );
    await pool.query(`UPDATE iam_rules SET added_by = 'nobody' WHERE application_key = 'a0'`);
    const seen: PolicyRule[] = [];
    async function clear() {
      for await (const rule of policy.list({ organizationId: 'acme', subject: root }))
        if (seen.push(rule) % 500 === 0) await policy.write({ ...acme, remove: seen.slice(-500) });
    }
    await expect(clear()).rejects.toThrow(/the stored rule \d+ is damaged/);
    expect(seen).toHaveLength(4499);
  });
});

describe('offboard', () => {
  const TENANTS = ['acme', 'other', null];
  async function employ() {
    const [sessions, grants] = [new MemorySessionRegistry(), new MemoryDelegationGrantStore({ clock })];
    const ids: string[] = [];
    for (const organizationId of TENANTS) {
      const tenant = organizationId === null ? { global: true as const } : { organizationId };
      await policy.write({
        ...tenant,
        by: root,
        add: [
          role(ada, 'reader'),
          role(ada, 'admin', { resource: 'invoice:1' }),
          deny(ada, { resource: 'invoice:2' }),
          role(bob, 'reader'),
        ],
      });
      ids.push((await sessions.start(ada, new SessionMeta({ organizationId }))).id);
      const consent = {
        user: ada,
        agent: new SubjectRef('agent', 'a'),
        scopes: [],
        purpose: '',
        status: 'active',
        createdAt: new Date(0),
      } as const;
      await grants.create(
        new DelegationGrant({ ...consent, id: String(organizationId), organizationId, ...inHours(1) }),
      );
    }
    /** For each tenant: how many rules she has, and whether her consent and her session are alive. */
    const state = () =>
      Promise.all(
        TENANTS.map(async (organizationId, index) => [
          (
            await collect(
              policy.list({
                subject: ada,
                ...(organizationId === null ? { global: true } : { organizationId }),
              }),
            )
          ).length,
          (await grants.find(String(organizationId)))!.status === 'active',
          await sessions.active(ids[index]!),
        ]),
      );
    return { offboarding: { subject: ada, by: root, sessions, grants }, state };
  }
  const AFTER = [
    [1, false, false],
    [3, true, true],
    [3, true, false],
  ];

  test('ends all that a subject has in one tenant, or everywhere, but keeps denies', async () => {
    const { offboarding, state } = await employ();
    expect(await policy.offboard({ ...offboarding, organizationId: 'acme' })).toEqual({ removed: 2 });
    expect(await state()).toEqual(AFTER);
    expect(await policy.offboard({ ...offboarding, everywhere: true })).toEqual({ removed: 4 });
    expect(await state()).toEqual(Array(3).fill([1, false, false]));
    expect([await mayView(ada), await mayView(bob)]).toEqual([false, true]);
  });

  test('changes nothing for the last holder, or without both stores and a tenant', async () => {
    const { offboarding, state } = await employ();
    await add(role(ada, 'admin'));
    const before = await state();
    for (const where of [{ organizationId: 'acme' }, { everywhere: true as const }])
      await expect(policy.offboard({ ...offboarding, ...where })).rejects.toMatchObject(LAST_HOLDER);
    for (const mistake of [
      { sessions: undefined },
      { grants: undefined },
      { organizationId: null },
      { global: true },
      { everywhere: true },
    ])
      await expect(
        policy.offboard({ ...offboarding, organizationId: 'acme', force: true, ...mistake } as any),
      ).rejects.toMatchObject({ code: 'invalid_value' });
    expect(await state()).toEqual(before);
    await policy.offboard({
      ...offboarding,
      organizationId: 'acme',
      force: true,
      sessions: null,
      grants: null,
    });
    expect((await state())[0]).toEqual([1, true, true]);
  });

  test('ends the sessions although the consents fail, and can be repeated', async () => {
    const { offboarding, state } = await employ();
    const grants = { ...offboarding.grants, revoke: () => Promise.reject(new Error('down')) };
    await expect(policy.offboard({ ...offboarding, grants, organizationId: 'acme' })).rejects.toThrow('down');
    expect((await state())[0]).toEqual([1, true, false]);
    await policy.offboard({ ...offboarding, organizationId: 'acme' });
    expect(await state()).toEqual(AFTER);
  });

  test('does the rest, and then rejects, while the directory gives a role', async () => {
    const { offboarding, state } = await employ();
    await directoryRole('ada', 'bill:reader');
    const managed = { reason: 'directory_managed', message: expect.stringContaining('bill:reader') };
    await expect(policy.offboard({ ...offboarding, organizationId: 'acme' })).rejects.toMatchObject(managed);
    expect((await state())[0]).toEqual([2, false, false]);
    await policy.offboard({ ...offboarding, organizationId: 'other' });
    await expect(policy.offboard({ ...offboarding, everywhere: true })).rejects.toMatchObject(managed);
  });
});
