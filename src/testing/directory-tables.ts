import type {
  MemberRow,
  DirectorySyncTransaction,
  GrantRow,
  MembershipRow,
  UserRow,
} from '../directory/index.js';
import { quote } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import { readString } from '../internal/values/read-text.js';

/** The rows and the indexes of a `MemoryDirectoryStore`. Each write can be undone. */
export class Tables {
  readonly #users = new Map<string, UserRow>();
  readonly #idsByEmail = new Map<string, string>();
  readonly #idsByDirectoryId = new Map<string, string>();
  readonly #userDirectoryIds = new Map<string, string>();
  readonly #organizations = new Map<string, readonly string[]>();
  readonly #memberships = new Map<string, MembershipRow>();
  readonly #grants = new Map<number, GrantRow>();
  readonly #grantsByOwner = new Map<string, number[]>();
  #undo: (() => void)[] = [];

  async run<T>(work: (transaction: DirectorySyncTransaction) => Promise<T>): Promise<T> {
    this.#undo = [];
    try {
      return await work(this.#transaction);
    } catch (error) {
      for (const undo of this.#undo.reverse()) undo();
      throw error;
    }
  }

  readonly #transaction: DirectorySyncTransaction = {
    findUser: async (email) => this.#users.get(this.#idsByEmail.get(email) as string) ?? null,
    insertUser: async (user) => {
      let number = this.#users.size + 1;
      while (this.#users.has(`usr_${number}`)) number++;
      this.addUser({ id: `usr_${number}`, ...user });
      return `usr_${number}`;
    },
    findMembership: async (organizationId, userId) =>
      this.#memberships.get(keyOf(organizationId, userId)) ?? null,
    insertMembership: async (membership) => this.addMembership(membership),
    findActiveGrants: async (organizationId, userId) =>
      this.#active(keyOf(organizationId, 'user', userId)).map(([, grant]) => grant),
    insertGrants: async (grants) => grants.forEach((grant) => this.addGrant(grant)),
    revokeGrants: async ({
      privilege_type,
      source,
      privilege_keys,
      revoked_at,
      revoked_reason,
      ...owner
    }) => {
      const keys = new Set(privilege_keys);
      for (const [number, grant] of this.#active(ownerOf(owner))) {
        if (
          grant.privilege_type === privilege_type &&
          grant.source === source &&
          keys.has(grant.privilege_key)
        ) {
          this.#set(this.#grants, number, Object.freeze({ ...grant, revoked_at, revoked_reason }));
        }
      }
    },
    lockDirectoryId: async (organizationId, directoryId) =>
      this.#idsByDirectoryId.get(keyOf(organizationId, directoryId)) ?? null,
    lockMember: async (organizationId, userId) =>
      this.#member(this.#memberships.get(keyOf(organizationId, userId))),
    updateMember: async (organizationId, userId, { directory_id, absent_at }) => {
      const row = this.#memberships.get(keyOf(organizationId, userId));
      if (row === undefined) return;
      if (row.directory_id)
        this.#set(this.#idsByDirectoryId, keyOf(organizationId, row.directory_id), undefined);
      this.#putMembership({ ...row, directory_id, absent_at });
    },
    updateUser: async (userId, { email, email_verified_at }) => {
      const row = this.#users.get(userId);
      if (row === undefined) return;
      this.#set(this.#idsByEmail, normalizeEmail(row.email), undefined);
      this.#putUser({ ...row, email, email_verified_at });
    },
    hasOtherMembership: async (organizationId, userId) =>
      (this.#organizations.get(userId) ?? []).some((other) => other !== organizationId),
    lockUserDirectoryId: async (directoryId) => this.#idsByDirectoryId.get(keyOf(directoryId)) ?? null,
    findUserDirectoryId: async (userId) => this.#userDirectoryIds.get(userId) ?? null,
    insertUserDirectoryId: async (userId, directoryId) => {
      if (this.#userDirectoryIds.has(userId) || this.#idsByDirectoryId.has(keyOf(directoryId)))
        refuse(
          'directoryId',
          'one id for each user, and one user for each id',
          `two for ${quote(directoryId)}`,
        );
      this.#set(this.#userDirectoryIds, userId, directoryId);
      this.#set(this.#idsByDirectoryId, keyOf(directoryId), userId);
    },
  };

  members(organizationId: string): (MemberRow & { roles: string[] })[] {
    return [...this.#memberships.values()].flatMap((row) => {
      const member = row.organization_id === organizationId ? this.#member(row) : null;
      if (member === null) return [];
      return [
        {
          ...member,
          roles: this.#roles(row)
            .filter(isActive)
            .map(({ privilege_key }) => privilege_key),
        },
      ];
    });
  }

  addUser(user: UserRow): void {
    readString(user.email, ['users', this.#users.size, 'email']);
    if (this.#users.has(user.id))
      refuse('users', 'an id and an email that no other user has', quote(user.email));
    this.#putUser(user);
  }

  addMembership(membership: MembershipRow): void {
    const { organization_id, user_id } = membership;
    const key = keyOf(organization_id, user_id);
    if (this.#memberships.has(key))
      refuse('memberships', 'at most one membership for each organization and user', `two for ${key}`);
    this.#putMembership(membership);
    this.#set(this.#organizations, user_id, [...(this.#organizations.get(user_id) ?? []), organization_id]);
  }

  addGrant(grant: GrantRow): void {
    const numbers = this.#grantsByOwner.get(ownerOf(grant)) ?? [];
    this.#grantsByOwner.set(ownerOf(grant), numbers);
    numbers.push(this.#grants.size);
    this.#undo.push(() => numbers.pop());
    this.#set(this.#grants, this.#grants.size, Object.freeze({ ...grant }));
  }

  snapshot(): { users: UserRow[]; memberships: MembershipRow[]; grants: GrantRow[] } {
    const copy = <Row>(rows: ReadonlyMap<unknown, Row>): Row[] =>
      [...rows.values()].map((row) => ({ ...row }));
    return { users: copy(this.#users), memberships: copy(this.#memberships), grants: copy(this.#grants) };
  }

  #putUser(user: UserRow): void {
    if (this.#idsByEmail.has(normalizeEmail(user.email)))
      refuse('users', 'an id and an email that no other user has', quote(user.email));
    this.#set(this.#idsByEmail, normalizeEmail(user.email), user.id);
    this.#set(this.#users, user.id, Object.freeze({ ...user }));
  }

  #putMembership(membership: MembershipRow): void {
    const { organization_id, user_id, directory_id } = membership;
    if (directory_id) {
      const key = keyOf(organization_id, directory_id);
      if (this.#idsByDirectoryId.has(key))
        refuse(
          'memberships',
          'at most one membership for each organization and directory id',
          `two for ${key}`,
        );
      this.#set(this.#idsByDirectoryId, key, user_id);
    }
    this.#set(this.#memberships, keyOf(organization_id, user_id), Object.freeze({ ...membership }));
  }

  #member(row: MembershipRow | undefined): MemberRow | null {
    const user = row?.source === 'directory' ? this.#users.get(row.user_id) : undefined;
    if (row === undefined || user === undefined) return null;
    return {
      user_id: user.id,
      email: user.email,
      directory_id: row.directory_id ?? null,
      absent_at: row.absent_at ?? null,
      revocations: this.#roles(row).filter((grant) => !isActive(grant)).length,
    };
  }

  /** A member's directory roles, revoked ones included. */
  #roles({ organization_id, user_id }: MembershipRow): GrantRow[] {
    return (this.#grantsByOwner.get(keyOf(organization_id, 'user', user_id)) ?? [])
      .flatMap((number) => this.#grants.get(number) ?? [])
      .filter(({ source, privilege_type }) => source === 'directory' && privilege_type === 'role');
  }

  #active(owner: string): [number, GrantRow][] {
    return (this.#grantsByOwner.get(owner) ?? []).flatMap((number) => {
      const grant = this.#grants.get(number);
      return grant !== undefined && isActive(grant) ? [[number, grant]] : [];
    });
  }

  #set<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
    const put = (next: Value | undefined): unknown =>
      next === undefined ? map.delete(key) : map.set(key, next);
    const before = map.get(key);
    this.#undo.push(() => put(before));
    put(value);
  }
}

function isActive({ revoked_at }: GrantRow): boolean {
  return (revoked_at ?? null) === null;
}

function ownerOf(grant: Pick<GrantRow, 'organization_id' | 'subject_type' | 'subject_id'>): string {
  return keyOf(grant.organization_id, grant.subject_type, grant.subject_id);
}

function keyOf(...parts: string[]): string {
  return JSON.stringify(parts);
}
