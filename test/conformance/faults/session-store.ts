import { randomUUID } from 'node:crypto';
import { SessionInfo, SessionMeta, SessionRef, type Aal, type Clock, type SubjectRef } from 'iam-contracts';
import { rotatingSessionStoreChecks } from 'iam-contracts/conformance';
import { byOffset, faulty, roundTrip } from './faulty.js';

export const sessionStores = faulty(
  {
    'forgets the hashes of the meta': 'SESSIONSTORE-1',
    'forgets when the login was': 'SESSIONSTORE-1',
    'gives the time of the read as lastActiveAt': 'SESSIONSTORE-1',
    'gives undefined for an unknown id': 'SESSIONSTORE-1',
    'finds a session past its absolute timeout': 'SESSIONSTORE-1',
    'finds a revoked session in its cache': 'SESSIONSTORE-1',
    'numbers the live sessions of a subject': 'SESSIONSTORE-2',
    'makes a new handle on raise': 'SESSIONSTORE-2',
    'uses the id as the handle': 'SESSIONSTORE-2',
    'uses the start of the id as the handle': 'SESSIONSTORE-2',
    'uses the id in base64 as the handle': 'SESSIONSTORE-2',
    'notes only a higher level': 'SESSIONSTORE-3',
    'keeps one time for both levels': 'SESSIONSTORE-3',
    'raises all of the subject’s sessions': 'SESSIONSTORE-3',
    'refreshes a step-up on touch': 'SESSIONSTORE-3',
    'raises whoever has the handle': 'SESSIONSTORE-4',
    'raises an expired session': 'SESSIONSTORE-4',
    'writes the whole row back on raise': 'SESSIONSTORE-4',
    'overwrites a live row on raise': 'SESSIONSTORE-5',
    'describes only the first page': 'SESSIONSTORE-6',
    'describes sessions without their step-ups': 'SESSIONSTORE-6',
    'describes expired sessions': 'SESSIONSTORE-6',
    'describes by the subject’s id alone': 'SESSIONSTORE-6',
    'ends all of the subject’s sessions by one handle': 'SESSIONSTORE-7',
    'ends whoever has the handle': 'SESSIONSTORE-7',
    'ends a description quietly at a failed page': 'SESSIONSTORE-9',
    'cuts a hash at 64 characters': 'SESSIONSTORE-1',
    'drops the deadlines of a session that it raises': 'SESSIONSTORE-3',
    'reads any session through a raise to AAL1': 'SESSIONSTORE-4',
    'describes by OFFSET': 'SESSIONSTORE-6',
    'describes by OFFSET, in the order of last activity': 'SESSIONSTORE-6',
    'describes a session again for each touch': 'SESSIONSTORE-6',
    'describes what it revoked for the whole subject': 'SESSIONSTORE-6',
    'drops a session from its index at the first deadline': 'SESSIONSTORE-6',
    'finds a revoked session when its second read fails': 'SESSIONSTORE-9',
    'counts find as activity': 'SESSIONSTORE-8',
    'counts raise as activity': 'SESSIONSTORE-8',
    'finds nothing when the store is down': 'SESSIONSTORE-9',
    'describes nothing when the store is down': 'SESSIONSTORE-9',
  },
  (has) => {
    function create({ clock }: { clock: Clock }) {
      const rows = new Map<string, any>();
      const everything = new Map<string, any>();
      const cache = new Map<string, any>();
      const repeats: any[] = [];
      const state = { broken: false };
      const now = () => new Date(clock.now());
      async function connect() {
        await roundTrip();
        if (state.broken) throw new Error('connection lost');
      }
      const infoOf = ({ id, ...row }: any) => new SessionInfo(row);
      const isLive = (row: any) =>
        row !== undefined &&
        (now() < infoOf(row).expiresAt ||
          (has('drops the deadlines of a session that it raises') && row.raisedAt !== undefined));
      const rowsOf = (subject: SubjectRef) => [...rows.values()].filter((row) => row.subject.equals(subject));
      const update = (id: string, change: object) => rows.set(id, { ...rows.get(id), ...change });

      function handleOf(id: string, subject: SubjectRef) {
        if (has('numbers the live sessions of a subject')) return `device-${rowsOf(subject).length}`;
        if (has('uses the id as the handle')) return id;
        if (has('uses the start of the id as the handle')) return id.slice(0, 8);
        return has('uses the id in base64 as the handle')
          ? `h_${Buffer.from(id).toString('base64url')}`
          : randomUUID();
      }
      function raised(row: any, aal: Aal) {
        const isNews = aal !== 'aal1' && !(has('notes only a higher level') && aal <= infoOf(row).aal);
        const raisedAt = { ...row.raisedAt, ...(isNews && { [aal]: now() }) };
        if (has('keeps one time for both levels') && raisedAt.aal3) raisedAt.aal3 = now();
        return {
          raisedAt,
          ...(has('counts raise as activity') && { lastActiveAt: now() }),
          ...(has('makes a new handle on raise') && { handle: randomUUID() }),
        };
      }

      return {
        state,
        async start(subject: SubjectRef, given: SessionMeta) {
          const id = randomUUID();
          const meta = has('forgets the hashes of the meta')
            ? new SessionMeta({ ...given, ipHash: null })
            : has('cuts a hash at 64 characters')
              ? new SessionMeta({ ...given, ipHash: given.ipHash?.slice(0, 64) })
              : new SessionMeta({
                  ...given,
                  ...(has('forgets when the login was') && { authenticatedAt: null }),
                });
          rows.set(id, {
            id,
            handle: handleOf(id, subject),
            subject,
            meta,
            startedAt: now(),
            lastActiveAt: now(),
          });
          everything.set(id, rows.get(id));
          return new SessionRef(id);
        },
        async touch({ id }: SessionRef) {
          await connect();
          const row = rows.get(id);
          if (!isLive(row)) return;
          update(id, { lastActiveAt: now() });
          if (has('describes a session again for each touch')) repeats.push(row);
          if (has('refreshes a step-up on touch') && row.raisedAt) update(id, raised(row, 'aal2'));
        },
        active: async (id: string) => isLive(rows.get(id)),
        revokeSession: (id: string) => connect().then(() => void rows.delete(id)),
        async revokeAllForSubject(subject: SubjectRef) {
          await connect();
          if (has('describes what it revoked for the whole subject')) repeats.push(...rowsOf(subject));
          for (const { id } of rowsOf(subject)) rows.delete(id);
        },
        async find(id: string): Promise<any> {
          if (state.broken && has('finds nothing when the store is down')) return null;
          await connect();
          if (
            has('finds a revoked session when its second read fails') &&
            (await connect().then(
              () => false,
              () => true,
            ))
          )
            return infoOf(everything.get(id));
          const row = rows.get(id) ?? cache.get(id);
          if (!row) return has('gives undefined for an unknown id') ? undefined : null;
          if (!isLive(has('finds a session past its absolute timeout') ? { ...row, startedAt: now() } : row))
            return null;
          if (has('finds a revoked session in its cache')) cache.set(id, row);
          if (has('counts find as activity')) update(id, { lastActiveAt: now() });
          return infoOf(
            has('gives the time of the read as lastActiveAt') ? { ...row, lastActiveAt: now() } : row,
          );
        },
        async raise(subject: SubjectRef, handle: string, aal: Aal) {
          await connect();
          const among =
            has('raises whoever has the handle') ||
            (aal === 'aal1' && has('reads any session through a raise to AAL1'))
              ? [...rows.values()]
              : rowsOf(subject);
          const row = among.find((one) => one.handle === handle);
          if (has('raises an expired session') ? !row : !isLive(row)) return null;
          const next = { ...row, ...raised(row, aal) };
          if (has('writes the whole row back on raise') || has('overwrites a live row on raise'))
            await connect();
          if (has('overwrites a live row on raise') && !rows.has(row.id)) return null;
          rows.set(row.id, next);
          if (has('raises all of the subject’s sessions'))
            for (const one of among) update(one.id, raised(one, aal));
          return infoOf(next);
        },
        async *describeForSubject(subject: SubjectRef) {
          if (state.broken && has('describes nothing when the store is down')) return;
          await connect();
          const byActivity = has('describes by OFFSET, in the order of last activity');
          if (byActivity || has('describes by OFFSET')) {
            const sorted = () =>
              rowsOf(subject).sort((a, b) => (byActivity ? b.lastActiveAt - a.lastActiveAt : 0));
            for await (const row of byOffset(sorted)) if (isLive(row)) yield infoOf(row);
            return;
          }
          const owned = has('describes by the subject’s id alone')
            ? [...rows.values()].filter((row) => row.subject.id === subject.id)
            : rowsOf(subject);
          const infos = [...owned, ...repeats]
            .filter(
              ({ id }) =>
                !has('drops a session from its index at the first deadline') || isLive(everything.get(id)),
            )
            .filter((row) => has('describes expired sessions') || isLive(row))
            .slice(0, has('describes only the first page') ? 1000 : undefined)
            .map((row) =>
              infoOf(has('describes sessions without their step-ups') ? { ...row, raisedAt: null } : row),
            );
          for (const info of infos)
            if (!(state.broken && has('ends a description quietly at a failed page'))) yield info;
        },
        async revokeByHandle(subject: SubjectRef, handle: string) {
          await connect();
          for (const row of has('ends whoever has the handle') ? [...rows.values()] : rowsOf(subject))
            if (row.handle === handle || has('ends all of the subject’s sessions by one handle'))
              rows.delete(row.id);
        },
      };
    }
    // rotating-store.ts has the faults of `resume` and `rotate`, which these checks never call.
    return rotatingSessionStoreChecks<any>({
      create,
      breakBackend: ({ state }) => (state.broken = true),
    }).filter(({ rule }) => rule.startsWith('SESSIONSTORE'));
  },
);
