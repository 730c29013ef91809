import { createHash, randomUUID } from 'node:crypto';
import {
  SessionInfo,
  SessionRef,
  type Aal,
  type Clock,
  type SessionMeta,
  type SubjectRef,
} from 'iam-contracts';
import { rotatingSessionStoreChecks } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

export const rotatingStores = faulty(
  {
    'returns the session as it was before the touch': 'ROTATION-1',
    'resumes without touching': 'ROTATION-1',
    'resumes an expired session': 'ROTATION-1',
    'trims an id in resume': 'ROTATION-1',
    'writes the whole row back on resume': 'ROTATION-1',
    'returns the same id from rotate': 'ROTATION-2',
    'makes a new handle on rotate': 'ROTATION-2',
    'forgets the step-ups on rotate': 'ROTATION-2',
    'counts rotate as activity': 'ROTATION-2',
    'gives a replaced id a grace period': 'ROTATION-3',
    'touches by a replaced id': 'ROTATION-3',
    'writes the old id back on raise': 'ROTATION-3',
    'rotates an expired session': 'ROTATION-4',
    'does not test the id again when it rotates': 'ROTATION-4',
    'inserts the rotated row even if the old one is gone': 'ROTATION-4',
    'forgets the replaced id': 'ROTATION-5',
    'remembers only the first id': 'ROTATION-5',
    'resumes nothing when the store is down': 'ROTATION-6',
    'rotates nothing when the store is down': 'ROTATION-6',
    'stores the id': 'ROTATION-7',
    'stores the secret half of the id in base64': 'ROTATION-7',
    'stores the id once it is rotated': 'ROTATION-7',
    'accepts the hash as an id': 'ROTATION-7',
  },
  (has) => {
    function create({ clock }: { clock: Clock }) {
      const rows = new Map<string, any>();
      const state = { broken: false };
      const now = () => new Date(clock.now());
      async function connect() {
        await roundTrip();
        if (state.broken) throw new Error('connection lost');
      }
      const infoOf = ({ hash, replaced, note, ...row }: any) => new SessionInfo(row);
      const isLive = (row: any) => row !== undefined && now() < infoOf(row).expiresAt;
      const where = (test: (row: any) => boolean) => [...rows.values()].filter(test);
      const rowOf = (id: string, orReplaced = has('gives a replaced id a grace period')) =>
        where(
          ({ hash, replaced }) =>
            hash === sha256(id) ||
            (orReplaced && replaced === sha256(id)) ||
            (has('accepts the hash as an id') && hash === id),
        )[0];
      const owned = (subject: SubjectRef, handle?: string) =>
        where((row) => row.subject.equals(subject) && (handle ?? row.handle) === row.handle);
      const remove = (find: () => any[]) =>
        connect().then(() => find().forEach((row) => rows.delete(row?.handle)));
      // Like the ids on a Redis cluster, each starts with a tag of its subject, which is stored too.
      const newId = (subject: SubjectRef) => `${sha256(String(subject))}.${randomUUID()}`;
      const noteOf = (id: string) =>
        has('stores the id')
          ? id
          : has('stores the secret half of the id in base64')
            ? Buffer.from(id.slice(-36)).toString('base64')
            : id.slice(0, 65);

      return {
        state,
        dump: () => JSON.stringify([...rows]),
        async start(subject: SubjectRef, meta: SessionMeta) {
          const [id, handle] = [newId(subject), randomUUID()];
          rows.set(handle, {
            hash: sha256(id),
            note: noteOf(id),
            handle,
            subject,
            meta,
            startedAt: now(),
            lastActiveAt: now(),
          });
          return new SessionRef(id);
        },
        async touch({ id }: SessionRef) {
          const row = rowOf(id, has('touches by a replaced id'));
          if (isLive(row)) row.lastActiveAt = now();
        },
        active: async (id: string) => isLive(rowOf(id)),
        find: async (id: string) => (isLive(rowOf(id)) ? infoOf(rowOf(id)) : null),
        revokeSession: (id: string) => remove(() => [rowOf(id, !has('forgets the replaced id'))]),
        revokeAllForSubject: (subject: SubjectRef) => remove(() => owned(subject)),
        revokeByHandle: (subject: SubjectRef, handle: string) => remove(() => owned(subject, handle)),
        async *describeForSubject(subject: SubjectRef) {
          yield* owned(subject).filter(isLive).map(infoOf);
        },
        async raise(subject: SubjectRef, handle: string, aal: Aal) {
          const { hash } = owned(subject, handle)[0] ?? {};
          await connect();
          const [row] = owned(subject, handle);
          if (!isLive(row)) return null;
          if (aal !== 'aal1') row.raisedAt = { ...row.raisedAt, [aal]: now() };
          if (has('writes the old id back on raise')) row.hash = hash;
          return infoOf(row);
        },
        async resume(id: string) {
          if (state.broken && has('resumes nothing when the store is down')) return null;
          await connect();
          const row = rowOf(has('trims an id in resume') ? id.trim() : id);
          if (has('resumes an expired session') ? !row : !isLive(row)) return null;
          const before = { ...row };
          if (!has('resumes without touching')) row.lastActiveAt = now();
          if (has('writes the whole row back on resume'))
            await connect().then(() => rows.set(row.handle, { ...before, lastActiveAt: now() }));
          return infoOf(has('returns the session as it was before the touch') ? before : row);
        },
        async rotate(old: string) {
          if (state.broken && has('rotates nothing when the store is down')) return null;
          await connect();
          const row = rowOf(old);
          if (has('rotates an expired session') ? !row : !isLive(row)) return null;
          if (
            has('does not test the id again when it rotates') ||
            has('inserts the rotated row even if the old one is gone')
          )
            await connect();
          if (!rows.delete(row.handle) && !has('inserts the rotated row even if the old one is gone'))
            return null;
          const id = has('returns the same id from rotate') ? old : newId(row.subject);
          Object.assign(row, {
            replaced: (has('remembers only the first id') && row.replaced) || sha256(old),
            hash: sha256(id),
          });
          row.note = has('stores the id once it is rotated') ? id : noteOf(id);
          if (has('makes a new handle on rotate')) row.handle = randomUUID();
          if (has('forgets the step-ups on rotate')) row.raisedAt = null;
          if (has('counts rotate as activity')) row.lastActiveAt = now();
          rows.set(row.handle, row);
          return new SessionRef(id);
        },
      };
    }
    return rotatingSessionStoreChecks({
      create,
      dump: (store) => store.dump(),
      breakBackend: ({ state }) => (state.broken = true),
    }).filter(({ rule }) => rule.startsWith('ROTATION'));
  },
);
