import type { DirectorySyncStore, GrantRow, MembershipRow, UserRow } from '../directory/index.js';
import { Tables } from './directory-tables.js';
import { addEach, readSeed } from './seed.js';

/** The rows of a {@link MemoryDirectoryStore}, in the order in which they were added. */
export interface DirectoryRows {
  /** The users. */
  readonly users: readonly UserRow[];
  /** The memberships. */
  readonly memberships: readonly MembershipRow[];
  /** The grants, revoked ones included. */
  readonly grants: readonly GrantRow[];
}

/**
 * The rows that a {@link MemoryDirectoryStore} starts with. You may omit a nullable column, and it is not
 * filled in.
 */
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
 * A `DirectorySyncStore` for tests. It runs one transaction at a
 * time.
 *
 * @sealed
 */
export class MemoryDirectoryStore implements DirectorySyncStore {
  /** Runs `work` after the transactions before it, and undoes its writes when it rejects. */
  readonly transaction: DirectorySyncStore['transaction'];
  /** Yields an organization's directory members. */
  readonly listMembers: DirectorySyncStore['listMembers'];
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;
  /** Returns a copy of the rows. */
  readonly snapshot: () => DirectoryRows;

  /**
   * Copies the rows. Throws a `ContractError` for two users with the same id or email, and for two members
   * with the same directory id.
   */
  constructor(options: MemoryDirectoryStoreOptions = {}) {
    const seed = readSeed(options, ['users', 'memberships', 'grants']) as Partial<DirectoryRows>;
    const tables = new Tables();
    addEach(seed.users, 'users', (user) => tables.addUser(user));
    addEach(seed.memberships, 'memberships', (membership) => tables.addMembership(membership));
    addEach(seed.grants, 'grants', (grant) => tables.addGrant(grant));

    let queue: Promise<unknown> = Promise.resolve();
    let broken = false;
    const transaction: DirectorySyncStore['transaction'] = (_email, work) => {
      const result = queue.then(() =>
        broken ? Promise.reject(new Error('the directory store is down')) : tables.run(work),
      );
      queue = result.catch(() => null);
      return result;
    };
    this.transaction = transaction;
    this.listMembers = async function* (organizationId) {
      yield* await transaction('', async () => tables.members(organizationId));
    };
    this.breakBackend = () => {
      broken = true;
    };
    this.snapshot = () => tables.snapshot();
  }
}
