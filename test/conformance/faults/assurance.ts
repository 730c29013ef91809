import type { SessionRef, SubjectRef } from 'iam-contracts';
import { assuranceProviderChecks } from 'iam-contracts/conformance';
import { faulty } from './faulty.js';
import { platform } from './platform.js';

export const assurance = faulty(
  {
    'keeps one level for each subject': 'ASSURANCE-1',
    'does not ask whether the session lives': 'ASSURANCE-2',
    'touches the session that it reads': 'ASSURANCE-1',
    'matches a session by prefix': 'ASSURANCE-2',
    'keeps the level after revokeAllForSubject': 'ASSURANCE-2',
    'takes a session for live when it cannot ask': 'ASSURANCE-2',
    'compares the owner by id alone': 'ASSURANCE-3',
    'answers supports with a rank': 'ASSURANCE-4',
  },
  (has) =>
    assuranceProviderChecks({
      create({ clock }) {
        const { sessions, rows } = platform(clock);
        const state = { broken: false };
        const kept = new Set<string>();
        const { revokeAllForSubject } = sessions;
        async function revokeAllKeeping(subject: SubjectRef, reason: string) {
          for (const row of rows.values())
            if (row.subject.equals(subject) && (await sessions.active(row.id))) kept.add(row.id);
          await revokeAllForSubject(subject, reason);
        }
        if (has('keeps the level after revokeAllForSubject'))
          Object.assign(sessions, { revokeAllForSubject: revokeAllKeeping });
        async function currentAal(subject: SubjectRef, session: SessionRef) {
          const id =
            (has('matches a session by prefix') &&
              [...rows.keys()].find((one) => one.startsWith(session.id))) ||
            session.id;
          if (has('touches the session that it reads')) await sessions.touch(session);
          const row = has('keeps one level for each subject')
            ? [...rows.values()].findLast((one) => one.subject.equals(subject))
            : rows.get(id);
          const isOwner = has('compares the owner by id alone')
            ? row?.subject.id === subject.id
            : row?.subject.equals(subject);
          return isOwner &&
            (has('does not ask whether the session lives') ||
              (state.broken && has('takes a session for live when it cannot ask')) ||
              kept.has(id) ||
              (await sessions.active(id)))
            ? row!.aal
            : 'aal1';
        }
        return {
          state,
          sessions,
          assurance: {
            currentAal,
            supports: async (): Promise<any> => (has('answers supports with a rank') ? 1 : true),
          },
        };
      },
      breakBackend: ({ state }) => (state.broken = true),
    }),
);
