import { SubjectRef, type SessionInfo, type SessionStore } from '../contracts/index.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import type { MemberRow } from './directory-sync-store.js';
import type { Target } from './settle-member.js';

export type Sessions = Pick<SessionStore, 'describeForSubject' | 'revokeByHandle'>;

/** Ends the sessions of a member who has left, except those that they may be using in another organization. */
export async function endSessions(
  member: MemberRow,
  sessions: Sessions,
  { store, organizationId }: Target,
): Promise<void> {
  const subject = new SubjectRef('user', member.user_id);
  // The list is read to its end first, since a revocation could shift the store's pages.
  const live: SessionInfo[] = [];
  for await (const info of sessions.describeForSubject(subject)) live.push(info);

  // A session with no organization may be this one's, until the member is marked absent and can only log in elsewhere.
  const isOurs = ({ meta }: SessionInfo): boolean =>
    meta.organizationId === null ? member.absent_at === null : meta.organizationId === organizationId;
  const end = async (infos: readonly SessionInfo[]): Promise<void> => {
    const errors: unknown[] = [];
    for (const { handle } of infos)
      await sessions
        .revokeByHandle(subject, handle, 'directory_sync_removed')
        .catch((error: unknown) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  };

  // These end before the directory store is asked anything, so its failure cannot spare them.
  await end(live.filter(isOurs));
  const others = live.filter((info) => !isOurs(info));
  if (others.length === 0) return;
  const worksElsewhere = await store.transaction(normalizeEmail(member.email), (transaction) =>
    transaction.hasOtherMembership(organizationId, member.user_id),
  );
  if (!worksElsewhere) await end(others);
}
