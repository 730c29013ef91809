import { parseDn, shortName } from '../internal/values/dn.js';
import { DirectoryUser, type DirectorySource, type DirectoryUserOptions } from '../directory/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { addEach, readSeed } from './seed.js';

/** A user of a {@link MemoryDirectorySource}. Their email counts as verified unless you set `emailVerified: false`. */
export interface DirectoryUserSeed extends DirectoryUserOptions {
  /** The password, which is kept as plain text. */
  readonly password: string;
}

/**
 * A `DirectorySource` for tests.
 *
 * @sealed
 */
export class MemoryDirectorySource implements DirectorySource {
  /** Returns the user if the password is theirs, and otherwise `null`. */
  readonly authenticate: DirectorySource['authenticate'];
  /** Yields every user. */
  readonly list: DirectorySource['list'];
  /** Returns the users' groups that have one of these common names. */
  readonly groupsNamed: NonNullable<DirectorySource['groupsNamed']>;
  /**
   * Adds a user, or replaces the one with that username or that `directoryId`. Use it to change a user's
   * groups or name.
   */
  readonly setUser: (user: DirectoryUserSeed) => void;
  /** Removes a user. Use it for an account that is disabled, expired or deleted. */
  readonly removeUser: (username: string) => void;
  /** Makes a user's logins fail until the next `setUser`. They are still listed. */
  readonly lockOut: (username: string) => void;
  /** Makes the directory fail from now on, in the middle of a listing too. */
  readonly breakBackend: () => void;

  /** Copies the users. */
  constructor(options: { readonly users?: readonly DirectoryUserSeed[] | undefined } = {}) {
    const entries = new Map<string, { user: DirectoryUser; password: string | null }>();
    const namesById = new Map<string | null, string>();
    let broken = false;

    function connect(): void {
      if (broken) throw new Error('the directory is down');
    }
    const userOf = (username: string): DirectoryUser =>
      entries.get(username)?.user ?? refuse('username', 'the name of an existing user', show(username));

    this.setUser = ({ password, ...fields }) => {
      const user = new DirectoryUser({ emailVerified: true, ...fields });
      const former = namesById.get(user.directoryId) ?? '';
      if (entries.get(former)?.user.directoryId === user.directoryId) entries.delete(former);
      if (user.directoryId !== null) namesById.set(user.directoryId, user.username);
      entries.set(user.username, { user, password });
    };
    this.removeUser = (username) => {
      entries.delete(userOf(username).username);
    };
    this.lockOut = (username) => {
      entries.set(username, { user: userOf(username), password: null });
    };
    this.authenticate = async (username, password) => {
      connect();
      const entry = entries.get(username);
      return Boolean(password) && entry?.password === password ? entry.user : null;
    };
    this.list = async function* () {
      connect();
      for (const { user } of [...entries.values()]) {
        yield user;
        connect();
      }
    };
    this.groupsNamed = async (names) => {
      connect();
      const wanted = new Set(names.map(shortName));
      const groups = new Set([...entries.values()].flatMap(({ user }) => user.groups));
      return [...groups].filter((group) => wanted.has(shortName(group) ?? parseDn(group)?.cn ?? ''));
    };
    this.breakBackend = () => {
      broken = true;
    };
    addEach(readSeed(options, ['users']).users, 'users', this.setUser);
  }
}
