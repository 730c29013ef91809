import { DirectoryUser, type DirectoryConnector, type DirectoryUserOptions } from '../directory/index.js';
import { addEach, readSeed } from './seed.js';

/**
 * A user of a {@link MemoryDirectoryConnector}. Their email counts as verified unless you set
 * `emailVerified: false`.
 */
export interface DirectoryUserSeed extends DirectoryUserOptions {
  /** The password, which is kept as plain text. */
  readonly password: string;
}

/**
 * A `DirectoryConnector` for tests.
 *
 * @sealed
 */
export class MemoryDirectoryConnector implements DirectoryConnector {
  /** Returns the user if the password is theirs, and otherwise `null`. */
  readonly authenticate: DirectoryConnector['authenticate'];
  /** The user. */
  readonly find: DirectoryConnector['find'];
  /** Adds a user, or replaces the one with that username. Use it to change a user's groups. */
  readonly setUser: (user: DirectoryUserSeed) => void;
  /** Makes the directory fail from now on. */
  readonly breakBackend: () => void;
  /** Makes groups unreadable from now on. Every look-up then returns `null`, as CONNECTOR-4 requires. */
  readonly breakGroupLookup: () => void;

  /** Copies the users. */
  constructor(options: { readonly users?: readonly DirectoryUserSeed[] | undefined } = {}) {
    const entries = new Map<string, { user: DirectoryUser; password: string }>();
    this.setUser = ({ password, ...fields }) => {
      entries.set(fields.username, { user: new DirectoryUser({ emailVerified: true, ...fields }), password });
    };
    addEach(readSeed(options, ['users']).users, 'users', this.setUser);

    let broken = false;
    this.find = async (username) => (broken ? null : (entries.get(username)?.user ?? null));
    this.authenticate = async (username, password) => {
      const entry = entries.get(username);
      return !broken && Boolean(password) && entry?.password === password ? entry.user : null;
    };
    this.breakBackend = this.breakGroupLookup = () => {
      broken = true;
    };
  }
}
