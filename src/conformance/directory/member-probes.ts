import type { MemberRow, DirectorySyncStore, DirectorySyncTransaction } from '../../directory/index.js';
import { collect, expectMembers } from '../kit/expect.js';
import { MANY, times } from '../kit/probes.js';
import { addUser, EMAIL, grant, THEN } from './store-probes.js';

export const OTHER = 'bob@example.test';
export const ID = '6f9619ff-8b86-d011-b42d-00c04fc964ff';

/** Writes a user and their membership. */
export async function addTo(
  transaction: DirectorySyncTransaction,
  email: string,
  organization_id = 'org_1',
  source = 'directory',
): Promise<string> {
  const user_id = await addUser(transaction, email);
  await transaction.insertMembership({ organization_id, user_id, source, joined_at: THEN });
  return user_id;
}

export function join(
  store: DirectorySyncStore,
  email: string,
  organizationId?: string,
  source?: string,
): Promise<string> {
  return store.transaction(email, (transaction) => addTo(transaction, email, organizationId, source));
}

export function setId(
  store: DirectorySyncStore,
  organizationId: string,
  userId: string,
  directory_id: string,
): Promise<void> {
  return store.transaction(EMAIL, (transaction) =>
    transaction.updateMember(organizationId, userId, { directory_id, absent_at: null }),
  );
}

export function ownerOf(
  store: DirectorySyncStore,
  organizationId: string,
  directoryId: string,
): Promise<string | null> {
  return store.transaction(EMAIL, (transaction) => transaction.lockDirectoryId(organizationId, directoryId));
}

/** A member as one line, which says nothing of how a store writes a time or orders roles. */
export function line(
  userId: string,
  email: string,
  rest: Partial<MemberRow & { roles: readonly string[] }> = {},
): string {
  const { directory_id, absent_at, roles } = { directory_id: null, absent_at: null, roles: [], ...rest };
  return JSON.stringify([
    userId,
    email,
    directory_id,
    absent_at === null ? 'present' : `absent since ${new Date(absent_at).toJSON()}`,
    [...roles].sort(),
  ]);
}

export async function expectList(
  store: DirectorySyncStore,
  organizationId: string,
  lines: readonly string[],
): Promise<void> {
  const members = await collect(store.listMembers(organizationId));
  expectMembers(
    `the members of "${organizationId}"`,
    members.map((member) => line(member.user_id, member.email, member)),
    lines,
  );
}

/** Writes more members than a page holds, most with two roles, and gives their lines. */
export function crowdOf(store: DirectorySyncStore): Promise<string[]> {
  return store.transaction(EMAIL, async (transaction) => {
    const lines: string[] = [];
    for (const index of times(MANY, Number)) {
      const [email, roles] = [`user${index}@example.test`, index % 7 === 0 ? ['a'] : ['a', 'b']];
      const id = await addTo(transaction, email);
      await transaction.insertGrants(roles.map((privilege_key) => grant(id, { privilege_key })));
      lines.push(line(id, email, { roles }));
    }
    return lines;
  });
}
