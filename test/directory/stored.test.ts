import { DirectoryUser, provisionDirectoryUser } from 'iam-contracts/directory';
import { MemoryDirectoryStore } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { storedOf } from '../support/stored.js';
import { configOf } from './company.js';

const [rows] = storedOf('DirectoryRows');
const [ada, leaver] = rows.memberships;

function login(email: string, directoryId: string) {
  const user = new DirectoryUser({ username: 'any', email, emailVerified: true, directoryId });
  return provisionDirectoryUser({ user, config: configOf(), store: new MemoryDirectoryStore(rows) });
}

test('stored rows open whole', () => {
  expect(new MemoryDirectoryStore(rows).snapshot()).toEqual(rows);
});

test('a stored directory id still finds its member, absent or not', async () => {
  for (const { directory_id, user_id } of [ada, leaver])
    expect(await login('new@example.test', directory_id)).toMatchObject({
      status: 'linked',
      userId: user_id,
    });
});

test('the next owner of a stored leaver’s email is a conflict', async () => {
  expect((await login('bob@example.test', 'another')).status).toBe('conflict');
});
