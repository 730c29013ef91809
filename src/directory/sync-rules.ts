// What a sync makes of a listing, as pure functions. `sync-directory.ts` reads and writes.
import { normalizeEmail } from '../internal/values/ascii.js';
import { groupBy } from '../internal/values/group-by.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectoryReason } from './directory-outcome.js';
import type { MemberRow } from './rows.js';
import type { DirectoryUser } from './directory-user.js';
import { admit, isSamePerson, roleChange, type RoleChange } from './provisioning-rules.js';
import { rolesAfter, type Wanted } from './roles-for-groups.js';

/** A member, with their directory roles. */
export type Member = MemberRow & { readonly roles: readonly string[] };

/** What matters of a listed account. */
export interface Account {
  readonly username: string;
  readonly directoryId: string | null;
  readonly email: string | null;
  readonly possibleEmails: readonly string[];
  /** Why the policy would turn a login of it away. */
  readonly refusal: DirectoryReason | null;
}

/** A listed account, and the roles that it gives. */
export type Entry = Account & Wanted;

/** What the listing says of one member. */
export interface Verdict {
  /** The member as they were first read. */
  readonly member: Member;
  /** The entries that they could be: none for an absent member. */
  readonly entries: readonly Entry[];
  /** Their entry, if a login of it would be linked to them. */
  readonly linked: Entry | null;
  /** They are listed, but it is not certain which entry is theirs. */
  readonly isAmbiguous: boolean;
  /** A person who is no member is listed under their email, and so cannot log in. */
  readonly hasRival: boolean;
}

/** What to write for one member. `columns` is `null` when the membership stays as it is. */
export interface MemberChange extends RoleChange {
  readonly columns: { readonly directory_id: string | null; readonly isAbsent: boolean } | null;
}

export function accountOf(user: DirectoryUser, config: DirectoryConfig): Account {
  const admission = admit(user, config);
  return {
    username: user.username,
    directoryId: user.directoryId,
    email: user.normalizedEmail(),
    possibleEmails: user.normalizedEmail() === null ? user.possibleEmails.map(normalizeEmail) : [],
    refusal: typeof admission === 'string' ? null : admission.reason,
  };
}

/** Matches as a login does: by the id, and else by the email. */
export function match(members: readonly Member[], listing: readonly Entry[]): Verdict[] {
  const byId = groupBy(listing, (entry) => [entry.directoryId]);
  const byEmail = groupBy(listing, (entry) => [entry.email]);
  const byPossibleEmail = groupBy(listing, (entry) => entry.possibleEmails);
  const keptIds = new Set(members.map((member) => member.directory_id).filter((id) => id !== null));
  const namesakes = groupBy(members, (member) => [normalizeEmail(member.email)]);
  const isAlone = (group: readonly unknown[] = []): boolean => group.length <= 1;

  return members.map((member) => {
    const email = normalizeEmail(member.email);
    const unclaimed = (byEmail.get(email) ?? byPossibleEmail.get(email) ?? []).filter(
      ({ directoryId }) => !keptIds.has(directoryId ?? ''),
    );
    const withId = member.directory_id === null ? undefined : byId.get(member.directory_id);
    const entries = withId ?? unclaimed.filter(({ directoryId }) => isSamePerson(member, directoryId));
    const [entry] = entries;
    const isCertain =
      isAlone(entries) &&
      isAlone(byId.get(entry?.directoryId ?? '')) &&
      (withId !== undefined || isAlone(namesakes.get(email)));
    return {
      member,
      entries,
      linked: isCertain && entry?.refusal === null ? entry : null,
      isAmbiguous: entry !== undefined && !isCertain,
      hasRival: unclaimed.some(
        ({ directoryId, refusal }) => refusal === null && !isSamePerson(member, directoryId),
      ),
    };
  });
}

/** The change for a member as they are now. If a login changed them since the first read, the listing is stale. */
export function changeFor({ member, entries, linked }: Verdict, now: Member = member): MemberChange {
  const entry = now === member || isUnchanged(member, now) ? linked : null;
  // Without a certain entry, a member keeps only the roles that every possible one gives.
  const kept = (role: string): boolean =>
    entries.length > 0 &&
    entries.every(({ roles, doubtful }) => roles.includes(role) || doubtful.includes(role));
  const { added, revoked } = roleChange(
    now.roles,
    entry === null ? now.roles.filter(kept) : rolesAfter(entry, now.roles),
  );

  const wasAbsent = now.absent_at !== null;
  const isAbsent = entries.length === 0 || (wasAbsent && entry === null);
  const directory_id = entry?.directoryId ?? now.directory_id;
  const columns =
    isAbsent === wasAbsent && directory_id === now.directory_id ? null : { directory_id, isAbsent };
  return { added, revoked: [...revoked].sort(), columns };
}

export function isUnlisted({ entries }: Verdict): boolean {
  return entries.length === 0;
}

/** Whether their entry has a new email. Only the store knows whether that is another user's. */
export function isRenamed({ member, linked }: Verdict): boolean {
  return linked !== null && linked.email !== normalizeEmail(member.email);
}

export function changesRoles({ added, revoked }: RoleChange): boolean {
  return added.length + revoked.length > 0;
}

/** Whether the removal limit counts a change. */
export function isRemoval({ revoked, columns }: MemberChange): boolean {
  return revoked.length > 0 || columns?.isAbsent === true;
}

function isUnchanged(before: Member, now: Member): boolean {
  return (
    !changesRoles(roleChange(before.roles, now.roles)) &&
    before.revocations === now.revocations &&
    before.email === now.email &&
    before.directory_id === now.directory_id &&
    (before.absent_at === null) === (now.absent_at === null)
  );
}
