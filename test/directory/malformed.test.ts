// Text that looks right and is not, and adapters that return something malformed.
import { DirectoryUser, provisionDirectoryUser, rolesForGroups } from 'iam-contracts/directory';
import { describe, expect, test, vi } from 'vitest';
import { refusal } from '../support/refusal.js';
import { company, configOf, entry, listing } from './company.js';

describe.each([
  [
    'directoryId',
    Buffer.from('ff19966f868b11d0b42d00c04fc964ff', 'hex')
      .toString()
      .replace(/\p{Cc}/gu, ''),
  ],
  ['email', 'j\uFFFDrg@example.test'],
])('U+FFFD in the %s', (field, text) => {
  const garbled = entry('jorg', { [field]: text });
  const user = new DirectoryUser({
    username: 'jorg',
    emailVerified: true,
    email: 'j@example.test',
    [field]: text,
  });

  test('still parses as a stored value', () => {
    expect(DirectoryUser.fromJSON(user.toJSON())).toHaveProperty(field, text);
  });

  test('is accepted by no login and no sync, and nothing is written', async () => {
    const { store, loginAs, sync } = await company(entry('ada'));
    const [before, onError] = [store.snapshot(), vi.fn()];
    expect((await loginAs(garbled, { onError })).unavailable).toBe(true);
    expect(onError.mock.calls).toMatchObject([[{ reason: 'adapter_failed' }]]);
    await expect(provisionDirectoryUser({ user, store, config: configOf() })).rejects.toThrow(
      `user.${field}: expected a string without U+FFFD, got one for "jorg"`,
    );
    await expect(sync({ source: listing([entry('ada', { groups: [] }), garbled]) })).rejects.toMatchObject({
      reason: 'adapter_failed',
      issues: [{ path: ['source', 1, field] }],
    });
    expect(store.snapshot()).toEqual(before);
  });
});

describe.each(['200B', '00AD', '2060', '202E', 'FE0F', '3164', '2800', 'E0041'])(
  'the character U+%s',
  (hex) => {
    const role = `iam:admin${String.fromCodePoint(parseInt(hex, 16))}`;

    test('is named in a protected role', () => {
      const { message } = refusal(() => configOf({ jit: { protected_roles: [role] } }));
      expect(message).toMatch(new RegExp(`^jit.protected_roles.0: .*U\\+${hex}$`));
    });

    test('does not get a role past its protection', () => {
      const config = configOf({ group_map: { staff: role }, jit: { protected_roles: ['iam:admin'] } });
      expect(rolesForGroups(config, ['staff'])).toEqual([]);
    });
  },
);

test.each([
  null,
  { user_id: 'usr_1', email: null, roles: [] },
  { user_id: 'usr_1', email: 'a', roles: '{clerk}' },
])('the member row %j stops a sync as adapter_failed', async (row) => {
  const { store, sync } = await company(entry('ada'));
  async function* listMembers(): AsyncIterable<any> {
    yield row;
  }
  await expect(sync({ store: { ...store, listMembers } })).rejects.toMatchObject({
    reason: 'adapter_failed',
  });
});

test('a store that returns no id for a new user fails a login as adapter_failed', async () => {
  const { store, loginAs } = await company();
  const transaction = (email: string, work: any) =>
    store.transaction(email, (rows) => work({ ...rows, insertUser: async () => undefined }));
  await expect(loginAs(entry('ada'), { store: { ...store, transaction } })).rejects.toMatchObject({
    reason: 'adapter_failed',
  });
});
