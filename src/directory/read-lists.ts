// The two lists that a sync reads to their end before it writes anything.
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, ROOT } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';
import { readId, readString } from '../internal/values/read-text.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectorySource } from './directory-source.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { readUser } from './read-user.js';
import { entryOf, type Entry, type Member } from './sync-rules.js';

export async function readMembers(store: DirectorySyncStore, organizationId: string): Promise<Member[]> {
  const members: Member[] = [];
  for await (const row of store.listMembers(organizationId))
    members.push(fromAdapter(['store', 'listMembers', members.length], readMember, row));
  return members;
}

/** Returns what matters of each account, and each group that any of them has. */
export async function readListing(
  source: Pick<DirectorySource, 'list'>,
  config: DirectoryConfig,
): Promise<{ entries: Entry[]; groups: Set<string> }> {
  const [entries, groups] = [[] as Entry[], new Set<string>()];
  for await (const item of source.list()) {
    const user = fromAdapter(['source', entries.length], readUser, item);
    entries.push(entryOf(user, config));
    for (const group of user.groups) groups.add(group);
  }
  return { entries, groups };
}

function readMember(value: unknown): Member {
  const row = readRecord(value, ROOT);
  readId(row.user_id, 'user_id');
  readString(row.email, 'email');
  // SQL drivers return an aggregate as a string, or as null for no rows.
  if (!Array.isArray(row.roles)) refuse('roles', 'an array', kindOf(row.roles));
  return value as Member;
}
