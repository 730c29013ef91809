import type { DirectorySyncStore, DirectorySyncTransaction, GrantRow } from '../../directory/index.js';
import { expectRejection, expectSame } from '../kit/expect.js';

export const EMAIL = 'ada@example.test';
export const THEN = '2030-01-01T00:00:00.000Z';
export const LATER = '2030-06-01T12:30:00.000Z';

export function grant(userId: string, columns: Partial<GrantRow> = {}): GrantRow {
  return {
    ...ownerOf(userId),
    privilege_key: 'a',
    valid_from: THEN,
    revoked_at: null,
    revoked_reason: null,
    ...columns,
  };
}

function ownerOf(
  userId: string,
): Omit<GrantRow, 'privilege_key' | 'valid_from' | 'revoked_at' | 'revoked_reason'> {
  return {
    organization_id: 'org_1',
    subject_type: 'user',
    subject_id: userId,
    privilege_type: 'role',
    source: 'directory',
  };
}

export function addUser(
  transaction: DirectorySyncTransaction,
  email = EMAIL,
  source: string | null = 'directory',
): Promise<string> {
  return transaction.insertUser({ email, name: null, email_verified_at: THEN, source });
}

/** Writes what a first login does, with the role `a`. */
export function addMember(transaction: DirectorySyncTransaction): Promise<string> {
  return addMemberAs(transaction, 'directory', [{}]);
}

/** Writes a user, a membership from `source`, and grants that differ from the usual one in some columns. */
export async function addMemberAs(
  transaction: DirectorySyncTransaction,
  source: string,
  grants: readonly Partial<GrantRow>[],
): Promise<string> {
  const id = await addUser(transaction);
  await transaction.insertMembership({
    organization_id: 'org_1',
    user_id: id,
    source,
    joined_at: THEN,
  });
  await transaction.insertGrants(grants.map((columns) => grant(id, columns)));
  return id;
}

export function revoke(
  transaction: DirectorySyncTransaction,
  userId: string,
  keys: readonly string[],
  at = LATER,
  organizationId = 'org_1',
): Promise<void> {
  return transaction.revokeGrants({
    ...ownerOf(userId),
    organization_id: organizationId,
    privilege_keys: keys,
    revoked_at: at,
    revoked_reason: 'directory_sync_removed',
  });
}

export async function grantsOf(
  transaction: DirectorySyncTransaction,
  userId: string,
  organizationId = 'org_1',
): Promise<string[]> {
  return (await transaction.findActiveGrants(organizationId, userId)).map(
    (row) => `${row.source} ${row.privilege_type} ${row.privilege_key}`,
  );
}

/** Runs `work` in a transaction that then fails. */
export async function abort(
  store: DirectorySyncStore,
  work: (transaction: DirectorySyncTransaction) => Promise<unknown>,
): Promise<void> {
  let written = false;
  await expectRejection('a transaction whose work rejects', () =>
    store.transaction(EMAIL, async (transaction) => {
      await work(transaction);
      written = true;
      throw new Error('the work failed');
    }),
  );
  expectSame('whether the writes before the failure worked', written, true);
}
