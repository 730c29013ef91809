import { SubjectRef, type RotatingSessionStore, type SessionInfo } from '../contracts/index.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import { firstThose, type Failures } from './failures.js';
import type { Target } from './settle-member.js';
import type { Verdict } from './sync-rules.js';

export type Sessions = Pick<RotatingSessionStore, 'describeForSubject' | 'revokeByHandle'>;

/**
 * Ends the sessions of members who have left, except those that they may be using in another organization.
 * It returns the members for whom that is done.
 */
export async function endSessions(
  absent: readonly Verdict[],
  sessions: Sessions,
  { store, organizationId }: Target,
  failures: Failures,
): Promise<ReadonlySet<Verdict>> {
  const members = firstThose(absent, ({ member }) => member.absent_at === null);

  // This pass never asks the directory store, so its outage spares none of these sessions.
  const others = new Map<Verdict, SessionInfo[]>();
  const endedOurs = await failures.inTurn(members, async (verdict) => {
    const { member } = verdict;
    // A session with no organization may be this one's, until the member is marked absent and can only log in elsewhere.
    const isOurs = ({ meta }: SessionInfo): boolean =>
      meta.organizationId === null ? member.absent_at === null : meta.organizationId === organizationId;
    // The list is read to its end first, since a revocation could shift the store's pages.
    const live: SessionInfo[] = [];
    try {
      for await (const info of sessions.describeForSubject(subjectOf(verdict))) live.push(info);
    } finally {
      if (!live.every(isOurs))
        others.set(
          verdict,
          live.filter((info) => !isOurs(info)),
        );
      await revokeEach(sessions, verdict, live.filter(isOurs));
    }
  });

  const endedOthers = await failures.inTurn([...others.keys()], async (verdict) => {
    const { email, user_id } = verdict.member;
    const worksElsewhere = await store.transaction(normalizeEmail(email), (transaction) =>
      transaction.hasOtherMembership(organizationId, user_id),
    );
    if (!worksElsewhere) await revokeEach(sessions, verdict, others.get(verdict) ?? []);
  });
  return new Set([...endedOurs.keys()].filter((verdict) => !others.has(verdict) || endedOthers.has(verdict)));
}

function subjectOf({ member }: Verdict): SubjectRef {
  return new SubjectRef('user', member.user_id);
}

/** Tries every session, and then throws the first error. */
async function revokeEach(
  sessions: Sessions,
  verdict: Verdict,
  infos: readonly SessionInfo[],
): Promise<void> {
  const errors: unknown[] = [];
  for (const { handle } of infos)
    await sessions
      .revokeByHandle(subjectOf(verdict), handle, 'directory_sync_removed')
      .catch((error: unknown) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}
