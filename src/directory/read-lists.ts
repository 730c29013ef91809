// The two lists that a sync reads to their end before it writes anything.
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, ROOT } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';
import { readId, readString } from '../internal/values/read-text.js';
import { ambiguousKeys } from './ambiguous-keys.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectorySource } from './directory-source.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { readUser } from './read-user.js';
import { keysFor, wantedRoles } from './roles-for-groups.js';
import { accountOf, type Account, type Entry, type Member } from './sync-rules.js';

export async function readMembers(store: DirectorySyncStore, organizationId: string): Promise<Member[]> {
  const members: Member[] = [];
  for await (const row of store.listMembers(organizationId))
    members.push(fromAdapter(['store', 'listMembers', members.length], readMember, row));
  return members;
}

export interface Listing {
  readonly entries: readonly Entry[];
  /** The keys of `group_map` that no listed group matches. */
  readonly unmatched: readonly string[];
  /** The keys that name several groups. */
  readonly ambiguous: ReadonlySet<string>;
}

/** Returns what matters of each account, and of the groups that they have. */
export async function readListing(
  source: Pick<DirectorySource, 'list' | 'groupsNamed'>,
  config: DirectoryConfig,
): Promise<Listing> {
  const [accounts, groups] = [[] as [Account, keys: string[]][], new Set<string>()];
  for await (const item of source.list()) {
    const user = fromAdapter(['source', accounts.length], readUser, item);
    accounts.push([accountOf(user, config), keysFor(config, user.groups)]);
    for (const group of user.groups) groups.add(group);
  }
  const keys = config.jit.group_mapping ? Object.keys(config.group_map) : [];
  const matched = new Set(accounts.flatMap(([, own]) => own));
  const ambiguous = await ambiguousKeys(config, source, keys, groups);
  return {
    entries: accounts.map(([account, own]) => ({ ...account, ...wantedRoles(config, own, ambiguous) })),
    unmatched: keys.filter((key) => !matched.has(key)),
    ambiguous,
  };
}

function readMember(value: unknown): Member {
  const row = readRecord(value, ROOT);
  readId(row.user_id, 'user_id');
  readString(row.email, 'email');
  // SQL drivers return an aggregate as a string, or as null for no rows.
  if (!Array.isArray(row.roles)) refuse('roles', 'an array', kindOf(row.roles));
  if (typeof row.revocations !== 'number')
    refuse('revocations', 'the number of the member’s revoked directory roles', kindOf(row.revocations));
  return value as Member;
}
