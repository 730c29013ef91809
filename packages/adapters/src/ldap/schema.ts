import type { LdapEntry } from './entry.js';

/** Says where a kind of directory keeps its data. Start from {@link ACTIVE_DIRECTORY} or {@link OPENLDAP}. */
export interface LdapSchema {
  /** The LDAP filter that matches users. */
  readonly userFilter: string;
  /** The LDAP filter that matches groups. */
  readonly groupFilter: string;
  /** The attribute with the name that a user logs in with. */
  readonly username: string;
  /** The attribute with a user's email. */
  readonly email: string;
  /** The attribute with a user's full name. */
  readonly displayName: string;
  /** The attribute with a user's id. It must survive a rename, and never be given to another entry. */
  readonly id: string;
  /** The attribute of a group that holds its members' distinguished names. */
  readonly member: string;
  /**
   * The attribute of a user that names their groups. It is used only to detect a group that cannot be read, and
   * `null` turns that off.
   */
  readonly memberOf: string | null;
  /**
   * The other attributes that the functions below read. `*` asks for all ordinary attributes, and `+` for all operational
   * ones. With either, an attribute that the schema names by an alias reads as empty, and causes no error.
   */
  readonly moreAttributes: readonly string[];
  /** Returns `false` for an account that is disabled or expired. A lockout after wrong passwords does not count. */
  readonly isUsable: (user: LdapEntry, now: number) => boolean;
  /** Returns `true` if the password may be used only to set a new one. Such a user cannot log in, but is still listed. */
  readonly mustResetPassword?: ((user: LdapEntry) => boolean) | undefined;
  /** Returns the `objectSid` of the group that a user is in without being its `member`. */
  readonly primaryGroup?: ((user: LdapEntry) => string) | undefined;
}

const DISABLED = 2;
/** The milliseconds from 1601, where Windows counts from, to 1970. */
const WINDOWS_EPOCH = 11_644_473_600_000;

/** The schema of Active Directory. Users log in with their `sAMAccountName`. */
export const ACTIVE_DIRECTORY: LdapSchema = Object.freeze<LdapSchema>({
  userFilter: '(&(objectCategory=person)(objectClass=user))',
  groupFilter: '(objectClass=group)',
  username: 'sAMAccountName',
  email: 'mail',
  displayName: 'displayName',
  id: 'objectGUID',
  member: 'member',
  memberOf: 'memberOf',
  moreAttributes: ['userAccountControl', 'accountExpires', 'objectSid', 'primaryGroupID'],
  isUsable(user, now) {
    const expires = Number(required(user, 'accountExpires'));
    return (
      (Number(required(user, 'userAccountControl')) & DISABLED) === 0 &&
      (expires === 0 || now < expires / 10_000 - WINDOWS_EPOCH)
    );
  },
  primaryGroup: (user) => sidOf(user).replace(/\d+$/, required(user, 'primaryGroupID')),
});

/**
 * The schema of OpenLDAP. Users log in with their `uid`. It reads locks and expiry from the ppolicy overlay and
 * from `shadowExpire`, so the service account must be able to read everything in `moreAttributes`.
 */
export const OPENLDAP: LdapSchema = Object.freeze<LdapSchema>({
  userFilter: '(objectClass=inetOrgPerson)',
  groupFilter: '(objectClass=groupOfNames)',
  username: 'uid',
  email: 'mail',
  displayName: 'displayName',
  id: 'entryUUID',
  member: 'member',
  memberOf: 'memberOf',
  moreAttributes: ['pwdAccountLockedTime', 'pwdStartTime', 'pwdEndTime', 'pwdReset', 'shadowExpire'],
  isUsable: (user, now) =>
    // A lock in the year 0 lasts until an administrator lifts it.
    !user.texts('pwdAccountLockedTime').some((time) => time.startsWith('0000')) &&
    user.texts('pwdStartTime').every((time) => timeOf(time) <= now) &&
    user.texts('pwdEndTime').every((time) => now < timeOf(time)) &&
    user.texts('shadowExpire').every((day) => day === '-1' || now < Number(day) * 86_400_000),
  mustResetPassword: (user) => user.texts('pwdReset').includes('TRUE'),
});

/**
 * Returns an id as a string. A SID and a GUID are written as Windows shows them, the GUID with its first three parts
 * reversed. The bytes of any other binary id that do not fit a GUID follow after a `+`.
 */
export function idOf(entry: LdapEntry, attribute: string): string {
  const id = entry.bytes(attribute);
  if (id === undefined) return required(entry, attribute);
  if (attribute.toLowerCase() === 'objectsid') return sidOf(entry);
  const part = (from: number, to: number): Buffer => Buffer.from(id.subarray(from, to));
  const guid = [part(0, 4).reverse(), part(4, 6).reverse(), part(6, 8).reverse(), part(8, 10), part(10, 16)]
    .map((bytes) => bytes.toString('hex'))
    .join('-');
  return id.length > 16 ? `${guid}+${id.toString('hex', 16)}` : guid;
}

export function sidOf(entry: LdapEntry): string {
  const sid = entry.bytes('objectSid') ?? unreadable(entry, 'objectSid');
  const parts = Array.from({ length: sid.readUInt8(1) }, (_, index) => sid.readUInt32LE(8 + 4 * index));
  return ['S', sid.readUInt8(0), sid.readUIntBE(2, 6), ...parts].join('-');
}

/** A search silently leaves out what the account may not read. */
function required(entry: LdapEntry, attribute: string): string {
  return entry.texts(attribute)[0] ?? unreadable(entry, attribute);
}

function unreadable({ dn }: LdapEntry, attribute: string): never {
  throw new Error(`${attribute} of ${dn} cannot be read`);
}

/** LDAP's generalized time, such as `20300101120000Z`. */
function timeOf(text: string): number {
  const [, ...parts] =
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,]\d+)?(Z|[+-]\d\d(?:\d\d)?)$/.exec(text) ?? [];
  const [year = '', month = '', day = '', hour = '', minute = '00', second = '00', zone = ''] = parts;
  return Date.parse(
    `${year}-${month}-${day}T${hour}:${minute}:${second}${zone === 'Z' ? zone : zone.padEnd(5, '0')}`,
  );
}
