import type { ContractSchema } from '../contracts/index.js';
import type { Place } from '../internal/errors/refuse.js';
import { normalizeEmail, trimAscii } from '../internal/values/ascii.js';
import { asOptions, fromWire, keysOf, readOptions } from '../internal/values/fields.js';
import { readItems } from '../internal/values/read-items.js';
import { optional, readBoolean } from '../internal/values/read-scalar.js';
import { readName, readString } from '../internal/values/read-text.js';
import { schemaOf } from '../internal/values/schema.js';
import { ValueObject } from '../internal/values/value-object.js';
import { readGroups } from './read-groups.js';

/** The options of the {@link DirectoryUser} constructor. */
export interface DirectoryUserOptions {
  /** The login name in the directory. */
  readonly username: string;
  /** The email, as the directory has it. */
  readonly email?: string | null | undefined;
  /** Whether the directory vouches for the email. Default: `false`. */
  readonly emailVerified?: boolean | null | undefined;
  /** The display name. */
  readonly displayName?: string | null | undefined;
  /**
   * The user's groups, as distinguished names (DNs) or short names. There may be 10,000, of 4,096 characters
   * each. Default: none.
   */
  readonly groups?: readonly string[] | null;
  /**
   * The entry's permanent id as a string, such as `objectGUID` or `entryUUID`. It survives a rename, and is
   * never reused for another person.
   */
  readonly directoryId?: string | null | undefined;
  /**
   * The addresses of an entry that has no `email` because it has several. Nobody logs in under them, but a sync does not
   * offboard a member who has one. Default: none.
   */
  readonly possibleEmails?: readonly string[] | null | undefined;
}

/** The wire form of a {@link DirectoryUser}. */
export interface DirectoryUserJSON {
  /** The login name. */
  readonly username: string;
  /** The email, as the directory has it. */
  readonly email: string | null;
  /** Whether the directory vouches for the email. */
  readonly email_verified: boolean;
  /** The display name. */
  readonly display_name: string | null;
  /** The user's groups, as distinguished names (DNs) or short names. */
  readonly groups: readonly string[];
  /** Present only when set. */
  readonly directory_id?: string;
  /** Present only when not empty. */
  readonly possible_emails?: readonly string[];
}

const KEYS = /* @__PURE__ */ keysOf({
  username: 'username',
  email: 'email',
  emailVerified: 'email_verified',
  displayName: 'display_name',
  groups: 'groups',
  directoryId: 'directory_id',
  possibleEmails: 'possible_emails',
});

/**
 * A person's entry in a directory.
 *
 * @example
 * ```ts
 * new DirectoryUser({ username: 'ada', email: 'ada@example.com', emailVerified: true, groups: ['Sales'] });
 * ```
 *
 * @sealed
 */
export class DirectoryUser extends ValueObject {
  /** The login name in the directory. */
  declare readonly username: string;
  /** The email, exactly as the directory has it. To compare emails, use `normalizedEmail()`. */
  declare readonly email: string | null;
  /** Whether the directory vouches for the email. */
  declare readonly emailVerified: boolean;
  /** The display name. */
  declare readonly displayName: string | null;
  /** The user's groups, as distinguished names (DNs) or short names. */
  declare readonly groups: readonly string[];
  /**
   * The entry's permanent id, which is compared exactly. If it is `null`, the user is identified by their
   * email.
   */
  declare readonly directoryId: string | null;
  /** The addresses of an entry that has no `email` because it has several. */
  declare readonly possibleEmails: readonly string[];

  /** Only `username` is required. Throws a `ContractError` if an option is malformed. */
  constructor(options: DirectoryUserOptions) {
    super(DirectoryUser);
    const fields = readOptions(options, KEYS.options, ['groups']);
    this.username = readName(fields.username, 'username');
    this.email = optional(readEmail, fields.email, 'email');
    this.emailVerified = readBoolean(fields.emailVerified ?? false, 'emailVerified');
    this.displayName = optional(readString, fields.displayName, 'displayName');
    this.groups = readGroups(fields.groups ?? []);
    this.directoryId = optional(readName, fields.directoryId, 'directoryId');
    this.possibleEmails = readItems(fields.possibleEmails, 'possibleEmails', readString);
    Object.freeze(this);
  }

  /**
   * Returns the email trimmed, with the letters A to Z in lower case. It returns `null` if the email is
   * missing or blank.
   */
  normalizedEmail(): string | null {
    return normalizeEmail(this.email ?? '') || null;
  }

  /** Returns the part of the normalized email after its last `@`, or `null` if there is none. */
  emailDomain(): string | null {
    return /@([^@]+)$/.exec(this.normalizedEmail() ?? '')?.[1] ?? null;
  }

  /** Returns the wire form. */
  toJSON(): DirectoryUserJSON {
    return {
      username: this.username,
      email: this.email,
      email_verified: this.emailVerified,
      display_name: this.displayName,
      groups: this.groups,
      ...(this.directoryId !== null && { directory_id: this.directoryId }),
      ...(this.possibleEmails.length > 0 && { possible_emails: this.possibleEmails }),
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a `ContractError`. */
  static fromJSON(this: void, json: unknown): DirectoryUser {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new DirectoryUser(
          asOptions<DirectoryUserOptions>({
            username: wire.username,
            email: wire.email,
            emailVerified: wire.email_verified,
            displayName: wire.display_name,
            groups: wire.groups,
            directoryId: wire.directory_id,
            possibleEmails: wire.possible_emails,
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<DirectoryUserJSON, DirectoryUser> =
    /* @__PURE__ */ schemaOf(DirectoryUser);

  /** The class name. */
  get [Symbol.toStringTag](): 'DirectoryUser' {
    return 'DirectoryUser';
  }
}

/** The email is an id, so once trimmed it is held to the rules of one. */
function readEmail(value: unknown, place: Place): string {
  const email = readString(value, place);
  const trimmed = trimAscii(email);
  if (trimmed !== '') readName(trimmed, place);
  return email;
}
