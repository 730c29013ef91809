import type {
  DirectoryStore,
  DirectoryTransaction,
  GrantRow,
  MembershipRow,
  UserRow,
} from '../directory/index.js';
import { quote } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import { readString } from '../internal/values/read-text.js';
import { readSeed } from './seed.js';

/** The rows of a {@link MemoryDirectoryStore}, in the order in which they were added. */
export interface DirectoryRows {
  /** The users. */
  readonly users: readonly UserRow[];
  /** The memberships. */
  readonly memberships: readonly MembershipRow[];
  /** The grants, revoked ones included. */
  readonly grants: readonly GrantRow[];
}

/** The rows that a {@link MemoryDirectoryStore} starts with. A nullable column may be left out, and stays so. */
export interface MemoryDirectoryStoreOptions {
  /** The users. */
  readonly users?: readonly SetOptional<UserRow, 'name' | 'email_verified_at'>[] | undefined;
  /** The memberships. */
  readonly memberships?: readonly MembershipRow[] | undefined;
  /** The grants. */
  readonly grants?: readonly SetOptional<GrantRow, 'revoked_at' | 'revoked_reason'>[] | undefined;
}

type SetOptional<Row, Column extends keyof Row> = Omit<Row, Column> & Partial<Pick<Row, Column>>;

/**
 * A `DirectoryStore` for tests. It runs one transaction at a time.
 *
 * @sealed
 */
export class MemoryDirectoryStore implements DirectoryStore {
  /** Runs `work` after the transactions before it, and undoes its writes when it rejects. */
  readonly transaction: DirectoryStore['transaction'];
  /** A copy of the rows. */
  readonly snapshot: () => DirectoryRows;

  /** Copies the rows. Two users with one id or one email are refused. */
  constructor(options: MemoryDirectoryStoreOptions = {}) {
    const seed = readSeed(options, ['users', 'memberships', 'grants']) as Partial<DirectoryRows>;
    const tables = new Tables();
    for (const user of seed.users ?? []) tables.addUser(user);
    for (const membership of seed.memberships ?? []) tables.addMembership(membership);
    for (const grant of seed.grants ?? []) tables.addGrant(grant);

    let queue: Promise<unknown> = Promise.resolve();
    this.transaction = (_email, work) => {
      const result = queue.then(() => tables.run(work));
      queue = result.catch(() => null);
      return result;
    };
    this.snapshot = () => tables.snapshot();
  }
}

class Tables {
  readonly #users = new Map<string, UserRow>();
  readonly #userIds = new Map<string, true>();
  readonly #memberships = new Map<string, MembershipRow>();
  readonly #grants = new Map<number, GrantRow>();
  readonly #grantsByOwner = new Map<string, number[]>();
  #undo: (() => void)[] = [];

  async run<T>(work: (transaction: DirectoryTransaction) => Promise<T>): Promise<T> {
    this.#undo = [];
    try {
      return await work(this.#transaction);
    } catch (error) {
      for (const undo of this.#undo.reverse()) undo();
      throw error;
    }
  }

  readonly #transaction: DirectoryTransaction = {
    findUser: async (email) => this.#users.get(email) ?? null,
    insertUser: async (user) => {
      let number = this.#users.size + 1;
      while (this.#userIds.has(`usr_${number}`)) number++;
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
  };

  addUser(user: UserRow): void {
    const email = normalizeEmail(readString(user.email, ['users', this.#users.size, 'email']));
    if (this.#users.has(email) || this.#userIds.has(user.id))
      refuse('users', 'a new id and email', quote(user.email));
    this.#set(this.#userIds, user.id, true);
    this.#set(this.#users, email, Object.freeze({ ...user }));
  }

  addMembership(membership: MembershipRow): void {
    const key = keyOf(membership.organization_id, membership.user_id);
    if (this.#memberships.has(key))
      refuse('memberships', 'one for each organization and user', `two for ${key}`);
    this.#set(this.#memberships, key, Object.freeze({ ...membership }));
  }

  addGrant(grant: GrantRow): void {
    const numbers = this.#grantsByOwner.get(ownerOf(grant)) ?? [];
    this.#grantsByOwner.set(ownerOf(grant), numbers);
    numbers.push(this.#grants.size);
    this.#undo.push(() => numbers.pop());
    this.#set(this.#grants, this.#grants.size, Object.freeze({ ...grant }));
  }

  snapshot(): DirectoryRows {
    const copy = <Row>(rows: ReadonlyMap<unknown, Row>): Row[] =>
      [...rows.values()].map((row) => ({ ...row }));
    return { users: copy(this.#users), memberships: copy(this.#memberships), grants: copy(this.#grants) };
  }

  #active(owner: string): [number, GrantRow][] {
    return (this.#grantsByOwner.get(owner) ?? []).flatMap((number) => {
      const grant = this.#grants.get(number);
      return grant !== undefined && (grant.revoked_at ?? null) === null ? [[number, grant]] : [];
    });
  }

  #set<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
    const before = map.get(key);
    this.#undo.push(() => (before === undefined ? map.delete(key) : map.set(key, before)));
    map.set(key, value);
  }
}

function ownerOf(grant: Pick<GrantRow, 'organization_id' | 'subject_type' | 'subject_id'>): string {
  return keyOf(grant.organization_id, grant.subject_type, grant.subject_id);
}

function keyOf(...parts: string[]): string {
  return JSON.stringify(parts);
}
