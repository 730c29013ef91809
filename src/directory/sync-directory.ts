import type { Clock, RotatingSessionStore } from '../contracts/index.js';
import { readListener, readOnError } from '../internal/errors/on-error.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { optional, readBoolean, readCount } from '../internal/values/read-scalar.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectorySource } from './directory-source.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { endSessions, type Sessions } from './end-sessions.js';
import { Failures, firstThose } from './failures.js';
import { readListing, readMembers } from './read-lists.js';
import { checkRemovals } from './removal-limit.js';
import { settleMember, type Settlement } from './settle-member.js';
import { readSetup } from './directory-options.js';
import { noticesOf, type DirectorySyncNotice, type Notify } from './sync-notices.js';
import {
  changeFor,
  changesRoles,
  isRemoval,
  isRenamed,
  isUnlisted,
  match,
  type Verdict,
} from './sync-rules.js';

/** The options of {@link syncDirectory}. */
export interface SyncDirectoryOptions {
  /** Lists the usable accounts. */
  readonly source: Pick<DirectorySource, 'list' | 'groupsNamed'>;
  /** The store of users, memberships and grants. */
  readonly store: DirectorySyncStore;
  /** The policy and the group map. It must name an organization. */
  readonly config: DirectoryConfig;
  /** The source of the times that are written to rows. Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Reports every change, even above `maxRemovals`, but writes nothing and ends no session. Default: `false`. */
  readonly dryRun?: boolean | null | undefined;
  /**
   * The removal limit: how many members may lose a role or be newly absent. `Infinity` turns it off. By default it is a fifth
   * of the members who are not absent, and at least ten, and a listing that matches none of those members is rejected too.
   */
  readonly maxRemovals?: number | null | undefined;
  /**
   * The store in which the sync ends the sessions of absent members, whose subject is `user:<userId>`. A member who also
   * belongs to another organization keeps the sessions of other organizations. Once they are marked absent, they also keep
   * new sessions that name no organization. With `null`, no session is ended.
   */
  readonly sessions: Pick<RotatingSessionStore, 'describeForSubject' | 'revokeByHandle'> | null;
  /** Called with each thing that an operator must look at, in a dry run too. It is not awaited, and cannot change the result. */
  readonly onNotice?: ((notice: DirectorySyncNotice) => unknown) | null | undefined;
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
  /** The user id of each member who is not listed, whether they left just now or long ago. */
  readonly absent: readonly string[];
}

const OPTIONS = ['source', 'store', 'config', 'clock', 'dryRun', 'maxRemovals', 'sessions', 'onNotice'];

/**
 * Makes the roles of an organization's directory members match the directory, and offboards those who are no longer listed.
 * It creates no user, and leaves grants from other sources as they are.
 *
 * @remarks
 * It reads the members and the whole listing before it writes. If a read fails, it rejects and has written nothing. The same holds
 * above the removal limit, where the error has the code `limit_exceeded` and the reason `too_many_removals`.
 *
 * If a write fails for one member, the sync goes on with the others, and gives up only after 20 failures in a row. It then
 * rejects with the first error, and the next run does what is left.
 */
export async function syncDirectory(options: SyncDirectoryOptions): Promise<DirectorySyncResult> {
  const fields = readOptions(options, OPTIONS);
  const { config, store, now } = readSetup(options);
  const source = readAdapter(options.source, 'list', 'source');
  const dryRun = readBoolean(fields.dryRun ?? false, 'dryRun');
  const maxRemovals =
    fields.maxRemovals === Infinity ? Infinity : optional(readCount, fields.maxRemovals, 'maxRemovals');
  if (fields.sessions === undefined)
    refuse('sessions', 'the session store, or null to leave those who have left logged in', 'undefined');
  const sessions = optional(readSessions, fields.sessions, 'sessions');
  const onNotice = readListener(fields.onNotice ?? (() => undefined), 'onNotice', readOnError(null));
  const notify: Notify = (notice) => onNotice(Object.freeze(notice));
  const wantsNotices = typeof fields.onNotice === 'function';
  const organizationId =
    config.organization_id ?? refuse(['config', 'organization_id'], 'an organization to sync', 'null');

  const members = await readMembers(store, organizationId);
  const listing = await readListing(source, config);
  const verdicts = match(members, listing.entries);
  if (wantsNotices) for (const notice of noticesOf(listing, verdicts)) notify(notice);
  if (!dryRun) checkRemovals(verdicts, maxRemovals);

  const target = { store, organizationId, now, dryRun };
  const failures = new Failures(notify);
  const absent = verdicts.filter(isUnlisted);
  // Sessions end first, so that an outage of the directory store spares none of them.
  const loggedOut =
    sessions === null || dryRun ? null : await endSessions(absent, sessions, target, failures);

  async function settle(verdict: Verdict, on = target): Promise<Settlement> {
    const keepsSessions = isUnlisted(verdict) && loggedOut?.has(verdict) === false;
    const settlement = await settleMember(verdict, on, keepsSessions);
    if (settlement.isConflict && !verdict.hasRival)
      notify({ code: 'conflict', userId: verdict.member.user_id });
    return settlement;
  }
  const due = verdicts.filter(needsWrite);
  const settled = await failures.inTurn(
    firstThose(due, (verdict) => isRemoval(changeFor(verdict))),
    settle,
  );

  // Only the store knows whether a new email is another user's. Asking for the sake of a notice must not change the result.
  const renamed = wantsNotices
    ? verdicts.filter((verdict) => isRenamed(verdict) && !needsWrite(verdict))
    : [];
  await new Failures(notify).inTurn(renamed, (verdict) => settle(verdict, { ...target, dryRun: true }));

  failures.throwFirst();
  return resultOf(due, settled, absent);
}

function readSessions(value: unknown, place: Place): Sessions {
  return readAdapter(value as Sessions, ['describeForSubject', 'revokeByHandle'], place);
}

function needsWrite(verdict: Verdict): boolean {
  const change = changeFor(verdict);
  return change.columns !== null || changesRoles(change);
}

function resultOf(
  due: readonly Verdict[],
  settled: ReadonlyMap<Verdict, Settlement>,
  absent: readonly Verdict[],
): DirectorySyncResult {
  const changed = due.flatMap((verdict) => {
    const { added = [], revoked = [] } = settled.get(verdict) ?? {};
    const change = {
      userId: verdict.member.user_id,
      added: Object.freeze(added),
      revoked: Object.freeze(revoked),
    };
    return changesRoles(change) ? Object.freeze(change) : [];
  });
  return Object.freeze({
    changed: Object.freeze(changed),
    absent: Object.freeze(absent.map(({ member }) => member.user_id)),
  });
}
