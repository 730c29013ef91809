import type { Clock } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { optional, readBoolean, readCount, readValue } from '../internal/values/read-scalar.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectorySource } from './directory-source.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { DirectoryUser } from './directory-user.js';
import type { RoleChange } from './provisioning-rules.js';
import { settleMember } from './settle-member.js';
import { isSyncStore, readSetup, refusePlainStore } from './setup.js';
import { changeFor, entryOf, isRemoval, match, type Entry, type Member, type Verdict } from './sync-rules.js';

/** What {@link syncDirectory} needs. */
export interface SyncDirectoryOptions {
  /** Lists the usable accounts. */
  readonly source: Pick<DirectorySource, 'list'>;
  /** Where the members are. */
  readonly store: DirectorySyncStore;
  /** The policy and the group map. It must name an organization. */
  readonly config: DirectoryConfig;
  /** Gives the times in the rows. Default: the system's. */
  readonly clock?: Clock | null | undefined;
  /** Gives the same result, past the brake too, and writes nothing. Default: `false`. */
  readonly dryRun?: boolean | null | undefined;
  /**
   * The brake: how many members may lose a role or be newly absent. `Infinity` turns it off.
   * By default it is a fifth of the members, at least ten, and a listing that matches no member is refused too.
   */
  readonly maxRemovals?: number | null | undefined;
}

/**
 * What a sync did, or in a dry run would do.
 *
 * @sealed
 */
export interface DirectorySyncResult {
  /** Each member whose roles change, with the roles sorted. */
  readonly changed: readonly {
    readonly userId: string;
    readonly added: readonly string[];
    readonly revoked: readonly string[];
  }[];
  /** The user id of each member who is not listed, newly or still. End their sessions. */
  readonly absent: readonly string[];
}

const OPTIONS = ['source', 'store', 'config', 'clock', 'dryRun', 'maxRemovals'];

/**
 * Brings an organization's directory members in step with the directory. It creates no user, and leaves other grants.
 *
 * @remarks
 * It reads the members, then the whole listing, and only then writes. When a read fails, or the brake holds (`limit_exceeded`), it
 * rejects and has written nothing. When a write fails it rejects too, and the next run finishes the job.
 */
export async function syncDirectory(options: SyncDirectoryOptions): Promise<DirectorySyncResult> {
  const fields = readOptions(options, OPTIONS);
  const { config, store, now } = readSetup(options);
  const source = readAdapter(options.source, 'list', 'source');
  const dryRun = readBoolean(fields.dryRun ?? false, 'dryRun');
  const maxRemovals =
    fields.maxRemovals === Infinity ? Infinity : optional(readCount, fields.maxRemovals, 'maxRemovals');
  const organizationId =
    config.organization_id ?? refuse(['config', 'organization_id'], 'an organization to sync', 'null');
  if (!isSyncStore(store)) refusePlainStore('to sync');

  const members: Member[] = [];
  for await (const member of store.listMembers(organizationId)) members.push(member);
  const listing: Entry[] = [];
  for await (const user of source.list())
    listing.push(entryOf(readValue(DirectoryUser, user, ['source', listing.length]), config));

  const verdicts = match(members, listing);
  const due = verdicts.filter((verdict) => {
    const change = changeFor(verdict);
    return change.columns !== null || changesRoles(change);
  });
  if (!dryRun) brake(verdicts, due.filter((verdict) => isRemoval(changeFor(verdict))).length, maxRemovals);

  const changed = [];
  for (const verdict of due) {
    const { added, revoked } = await settleMember(verdict, { store, organizationId, now, dryRun });
    if (changesRoles({ added, revoked }))
      changed.push(
        Object.freeze({
          userId: verdict.member.user_id,
          added: Object.freeze(added),
          revoked: Object.freeze(revoked),
        }),
      );
  }
  const absent = verdicts.filter(({ entries }) => entries.length === 0).map(({ member }) => member.user_id);
  return Object.freeze({ changed: Object.freeze(changed), absent: Object.freeze(absent) });
}

function changesRoles({ added, revoked }: RoleChange): boolean {
  return added.length + revoked.length > 0;
}

/** A wrong base DN or a lost right to read looks like everyone leaving. */
function brake(verdicts: readonly Verdict[], removals: number, maxRemovals: number | null): void {
  const advice = 'Read a dry run, and if it is right, set maxRemovals';
  if (maxRemovals === null && verdicts.length > 0 && verdicts.every(({ entries }) => entries.length === 0))
    refuse(
      'source',
      `a listing with one of the ${verdicts.length} members`,
      `none of them. ${advice}`,
      'limit_exceeded',
    );
  const most = maxRemovals ?? Math.max(10, Math.floor(verdicts.length / 5));
  if (removals > most)
    refuse(
      'source',
      `at most ${most} members to lose a role or be absent`,
      `${removals}. ${advice}`,
      'limit_exceeded',
    );
}
