import fc from 'fast-check';
import {
  DirectoryUser,
  loginWithDirectory,
  parseDirectoryConfig,
  provisionDirectoryUser,
  type DirectorySyncStore,
  type GrantRow,
} from 'iam-contracts/directory';
import { ManualClock, MemoryDirectoryStore } from 'iam-contracts/testing';
import { describe, expect, test, vi } from 'vitest';

const NOW = '2030-01-01T00:00:00.000Z';
const BASE = {
  organization_id: 'acme',
  group_map: { staff: 'shop:clerk', leads: ['shop:lead', 'iam:admin'] },
};
const ada = (options: object = {}) =>
  new DirectoryUser({
    username: 'ada',
    email: 'ada@example.test',
    emailVerified: true,
    displayName: 'Ada',
    groups: ['staff'],
    ...options,
  });
const provision = (store: DirectorySyncStore, user = ada(), config: object = {}) =>
  provisionDirectoryUser({
    user,
    store,
    config: parseDirectoryConfig({ ...BASE, ...config }),
    clock: new ManualClock(),
  });
const grant = (columns: Partial<GrantRow>): GrantRow => ({
  organization_id: 'acme',
  subject_type: 'user',
  subject_id: 'usr_1',
  privilege_type: 'role',
  privilege_key: 'shop:clerk',
  source: 'directory',
  valid_from: NOW,
  revoked_at: null,
  revoked_reason: null,
  ...columns,
});
const addGrants = (store: DirectorySyncStore, ...grants: GrantRow[]) =>
  store.transaction('', (transaction) => transaction.insertGrants(grants));
const EMPTY = new MemoryDirectoryStore().snapshot();

/** Shows each call of a store's transactions to `before`. */
function watched(store: DirectorySyncStore, before: (name: string) => void): DirectorySyncStore {
  const watch =
    (target: any, name: string) =>
    async (...args: unknown[]) => (before(name), target[name](...args));
  return {
    ...store,
    transaction: (email, work) =>
      store.transaction(email, (transaction) => work(new Proxy(transaction, { get: watch }))),
  };
}

test('a first login writes a user, a membership and the grants', async () => {
  const store = new MemoryDirectoryStore();
  expect((await provision(store, ada({ email: ' Ada@Example.TEST' }))).toJSON()).toEqual({
    status: 'provisioned',
    user_id: 'usr_1',
    reason: null,
    roles: ['shop:clerk'],
  });
  expect(store.snapshot()).toEqual({
    users: [
      { id: 'usr_1', email: 'ada@example.test', name: 'Ada', email_verified_at: NOW, source: 'directory' },
    ],
    memberships: [{ organization_id: 'acme', user_id: 'usr_1', source: 'directory', joined_at: NOW }],
    grants: [grant({})],
  });
});

test('an unverified email stays unverified, and the system clock is the default', async () => {
  const store = new MemoryDirectoryStore();
  const config = parseDirectoryConfig({ ...BASE, jit: { require_verified_email: false } });
  const start = Date.now();
  await provisionDirectoryUser({ user: ada({ emailVerified: false }), config, store });
  expect(store.snapshot().users[0]!.email_verified_at).toBeNull();
  expect(Date.parse(store.snapshot().memberships[0]!.joined_at)).toBeGreaterThanOrEqual(start);
});

test('a login with no groups revokes the directory’s roles, and no other grant', async () => {
  const store = new MemoryDirectoryStore();
  await provision(store);
  const others = [
    grant({ source: 'manual' }),
    grant({ privilege_type: 'permission' }),
    grant({ organization_id: 'other' }),
    grant({ subject_type: 'group' }),
  ];
  await addGrants(store, ...others);
  expect(await provision(store, ada({ groups: [] }))).toMatchObject({
    status: 'linked',
    userId: 'usr_1',
    roles: [],
  });
  const revoked = grant({ revoked_at: NOW, revoked_reason: 'directory_sync_removed' });
  expect(store.snapshot().grants).toEqual([revoked, ...others]);
  await provision(store);
  expect(store.snapshot().grants).toEqual([revoked, ...others, grant({})]);
});

test('a protected role is not granted, even as a default', async () => {
  const jit = { default_roles: ['iam:admin', 'shop:guest'], protected_roles: ['iam:admin'] };
  expect((await provision(new MemoryDirectoryStore(), ada({ groups: ['leads'] }), { jit })).roles).toEqual([
    'shop:guest',
    'shop:lead',
  ]);
});

test.each([
  [
    'jit_requires_verified_email',
    { emailVerified: false, email: null },
    { allowed_domains: ['a.test'], approval_required: true },
  ],
  ['jit_domain_not_allowed', { email: null }, { allowed_domains: ['a.test'], approval_required: true }],
  ['jit_domain_not_allowed', { email: 'x@badexample.test' }, { allowed_domains: ['EXAMPLE.test'] }],
  ['jit_domain_not_allowed', { email: 'x@sub.example.test' }, { allowed_domains: ['example.test'] }],
  ['jit_approval_required', { email: null }, { approval_required: true }],
  ['jit_approval_required', {}, { approval_required: true }],
  ['jit_requires_email', { email: ' ' }, {}],
])('%s is pending each time, and the store is not asked: %j', async (reason, user, jit) => {
  const store = { transaction: () => expect.fail(), listMembers: () => expect.fail() };
  for (let round = 0; round < 2; round++)
    expect(await provision(store, ada(user), { jit })).toMatchObject({ status: 'pending', reason });
});

test('an allowed domain matches in any ASCII case', async () => {
  const jit = { allowed_domains: ['other.test', 'EXAMPLE.test'] };
  expect(
    (await provision(new MemoryDirectoryStore(), ada({ email: ' Ops@Example.TEST ' }), { jit })).ok(),
  ).toBe(true);
});

describe('an existing user', () => {
  const membership = (organization_id: string, source: string) => [
    { organization_id, user_id: 'u', source, joined_at: NOW },
  ];

  test.each([
    ['acme', null, [], 'conflict'],
    ['acme', 'directory', [], 'conflict'],
    ['acme', 'directory', membership('acme', 'manual'), 'conflict'],
    ['acme', 'directory', membership('other', 'directory'), 'conflict'],
    ['acme', null, membership('acme', 'directory'), 'linked'],
    [null, null, membership('acme', 'directory'), 'conflict'],
    [null, 'directory', [], 'linked'],
  ])(
    'in the organization %s, with the source %s and %j, is %s',
    async (organization_id, source, memberships, status) => {
      const store = new MemoryDirectoryStore({
        users: [{ id: 'u', email: 'Ada@example.test', source }],
        memberships,
      });
      const before = store.snapshot();
      expect((await provision(store, ada({ groups: [] }), { organization_id })).status).toBe(status);
      expect(store.snapshot()).toEqual(before);
    },
  );

  test('is not taken over through the Kelvin sign, or through a store that ignores accents', async () => {
    const store = new MemoryDirectoryStore();
    await provision(store, ada({ email: 'kiosk@example.test' }));
    expect(await provision(store, ada({ email: '\u212Aiosk@example.test' }))).toMatchObject({
      status: 'provisioned',
      userId: 'usr_2',
    });
    const lax: DirectorySyncStore = {
      ...store,
      transaction: (email, work) =>
        store.transaction(email, (real) =>
          work({ ...real, findUser: () => real.findUser('kiosk@example.test') }),
        ),
    };
    expect((await provision(lax, ada({ email: 'kïosk@example.test' }))).status).toBe('conflict');
  });
});

test('with no organization, the store is asked only about the user', async () => {
  const calls: string[] = [];
  const store = watched(new MemoryDirectoryStore(), (name) => calls.push(name));
  for (let round = 0; round < 2; round++) await provision(store, ada(), { organization_id: null });
  expect(calls).toEqual(['findUser', 'insertUser', 'findUser', 'findUserDirectoryId']);
});

test('two first logins at once make one user and no duplicate grant', async () => {
  const store = new MemoryDirectoryStore();
  expect((await Promise.all([provision(store), provision(store)])).map(({ status }) => status)).toEqual([
    'provisioned',
    'linked',
  ]);
  expect(Object.values(store.snapshot()).map((rows) => rows.length)).toEqual([1, 1, 1]);
});

test('a failure at any call of the store rejects, and leaves it as it was', async () => {
  const store = new MemoryDirectoryStore();
  const failed: string[] = [];
  for (const groups of [['staff'], ['leads']]) {
    const before = store.snapshot();
    for (let failAt = 0, done = false; !done; failAt++) {
      let calls = 0;
      const failing = watched(store, (name) => {
        if (calls++ === failAt) throw new Error(name);
      });
      done = await provision(failing, ada({ groups })).then(
        () => true,
        (error: unknown) => (
          failed.push((error as Error).message),
          expect(store.snapshot()).toEqual(before),
          false
        ),
      );
    }
  }
  expect(failed.join(' ')).toBe(
    'findUser insertUser insertMembership insertGrants findUser lockMember findActiveGrants revokeGrants insertGrants',
  );
});

test.each(['user', 'config', 'store', 'clock', 'other'])(
  'a bad %s rejects, and nothing is written',
  async (key) => {
    const store = new MemoryDirectoryStore();
    const options = { user: ada(), config: parseDirectoryConfig(BASE), store, [key]: { now: () => NaN } };
    await expect(provisionDirectoryUser(options)).rejects.toThrow(new RegExp(`^${key}[.:]`));
    expect(store.snapshot()).toEqual(EMPTY);
  },
);

test('a connector in the style of Laravel IAM, whose outage would look like a wrong password, is refused', async () => {
  const connector = { authenticate: async () => null, find: async () => null };
  const options = {
    config: parseDirectoryConfig(BASE),
    store: new MemoryDirectoryStore(),
    username: 'ada',
    password: 'pw',
  };
  await expect(loginWithDirectory({ ...options, connector })).rejects.toThrow(
    'connector: expected a DirectorySource',
  );
  const source = { ...connector, async *list() {} };
  expect((await loginWithDirectory({ ...options, connector: source })).status).toBe('denied');
});

describe('a login', () => {
  const login = (authenticate: any, options: object = {}, store = new MemoryDirectoryStore()) =>
    loginWithDirectory({
      connector: { authenticate },
      username: 'ada',
      password: ' pw ',
      config: parseDirectoryConfig(BASE),
      store,
      clock: new ManualClock(),
      ...options,
    });

  test('provisions the user that the connector gives', async () => {
    const [authenticate, store] = [vi.fn(async () => ada()), new MemoryDirectoryStore()];
    expect((await login(authenticate, {}, store)).status).toBe('provisioned');
    expect([authenticate.mock.calls, store.snapshot().grants]).toEqual([[['ada', ' pw ']], [grant({})]]);
  });

  test.each([
    { password: '' },
    { password: '\0' },
    { password: undefined },
    { password: ['pw'] },
    { username: '' },
  ])('with %j never reaches the connector', async (options) => {
    const authenticate = vi.fn(async () => ada());
    expect([(await login(authenticate, options)).reason, authenticate.mock.calls]).toEqual([
      'invalid_credentials',
      [],
    ]);
  });

  test.each<[string, () => unknown, string[]]>([
    ['gives no user', async () => null, []],
    ['gives nothing', async () => undefined, []],
    [
      'gives a look-alike',
      async () => ({ ...ada() }),
      ['connector.authenticate: expected a DirectoryUser, got object'],
    ],
    ['throws', () => expect.fail('down'), ['down']],
  ])('is denied when the connector %s, and onError hears of a failure', async (_, authenticate, heard) => {
    const errors: string[] = [];
    for (const onError of [undefined, ({ message }: Error) => errors.push(message), () => expect.fail()]) {
      const store = new MemoryDirectoryStore();
      const { status, unavailable } = await login(authenticate, { onError }, store);
      expect([status, unavailable, store.snapshot()]).toEqual(['denied', heard.length > 0, EMPTY]);
    }
    expect(errors).toEqual(heard);
  });

  test.each(['connector', 'store', 'user'])('rejects a bad %s, whatever the password', async (key) => {
    await expect(login(async () => null, { [key]: null })).rejects.toThrow(`${key}: expected`);
  });
});

test('any sequence of logins, group changes, manual grants and config changes keeps the sync contract', async () => {
  const ROLES = ['a:1', 'a:2', 'a:3', 'a:4'];
  const [roles, person] = [fc.subarray(ROLES), fc.constantFrom('ada', 'bob')];
  const configs = fc.record({
    organization_id: fc.constantFrom('acme', 'acme', 'acme', 'acme', 'other', null),
    jit: fc.record({
      default_roles: roles,
      protected_roles: fc.subarray(ROLES, { maxLength: 2 }),
      group_mapping: fc.constantFrom(true, true, false),
      approval_required: fc.constantFrom(false, false, false, true),
    }),
    group_map: fc.record({ x: roles, y: roles }),
  });
  const steps = fc.oneof(
    { weight: 3, arbitrary: fc.record({ login: person }) },
    fc.record({ move: person, to: fc.subarray(['x', 'y'] as const) }),
    fc.record({ manual: fc.constantFrom(...ROLES), id: fc.constantFrom('usr_1', 'usr_2') }),
    fc.record({ config: configs }),
  );

  await fc.assert(
    fc.asyncProperty(configs, fc.array(steps, { maxLength: 30, size: 'max' }), async (first, sequence) => {
      const store = new MemoryDirectoryStore();
      const groups: Record<string, ('x' | 'y')[]> = { ada: ['x'], bob: [] };
      const home = new Map<string, string | null>();
      let config = first;
      for (const step of sequence) {
        if ('config' in step) config = step.config;
        if ('move' in step) groups[step.move] = step.to;
        if ('manual' in step)
          await addGrants(
            store,
            grant({ source: 'manual', privilege_key: step.manual, subject_id: step.id }),
          );
        if (!('login' in step)) continue;

        const { organization_id: organization, jit, group_map } = config;
        const user = ada({
          email: `${step.login}@example.test`,
          groups: groups[step.login],
          displayName: String(sequence.indexOf(step)),
        });
        const before = store.snapshot();
        const outcome = await provision(store, user, config);
        const after = store.snapshot();
        const known = organization === null || home.get(step.login) === organization ? 'linked' : 'conflict';
        expect(outcome.status).toBe(
          jit.approval_required ? 'pending' : home.has(step.login) ? known : 'provisioned',
        );
        if (!outcome.ok()) {
          expect(after).toEqual(before);
          continue;
        }
        if (!home.has(step.login)) home.set(step.login, organization);

        const mapped = jit.group_mapping ? groups[step.login]!.flatMap((group) => group_map[group]) : [];
        const wanted = ROLES.filter(
          (role) =>
            organization !== null &&
            [...jit.default_roles, ...mapped].includes(role) &&
            !jit.protected_roles.includes(role),
        );
        const isOurs = (row: GrantRow) =>
          row.source === 'directory' &&
          row.subject_id === outcome.userId &&
          row.organization_id === organization;
        expect(outcome.roles).toEqual(wanted);
        expect(
          after.grants
            .filter((row) => isOurs(row) && row.revoked_at === null)
            .map((row) => row.privilege_key)
            .sort(),
        ).toEqual(wanted);
        expect(after.grants.filter((row) => !isOurs(row))).toEqual(
          before.grants.filter((row) => !isOurs(row)),
        );
        expect(after.users.slice(0, before.users.length)).toEqual(before.users);
        if (organization === null)
          expect([after.memberships, after.grants]).toEqual([before.memberships, before.grants]);
        await provision(
          watched(store, (name) => expect(name).toMatch(/^(find|lock)/)),
          user,
          config,
        );
      }
    }),
  );
});
