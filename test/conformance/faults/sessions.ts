import { randomUUID } from 'node:crypto';
import { SessionRef, type Clock, type SubjectRef } from 'iam-contracts';
import { sessionRegistryChecks } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';

export const sessions = faulty(
  {
    'numbers its sessions': 'SESSION-1',
    'makes the id from the time': 'SESSION-1',
    'answers with the row, not with true': 'SESSION-2',
    'matches an id by prefix': 'SESSION-2',
    'throws from active when the store is down': 'SESSION-3',
    'fails open': 'SESSION-3',
    'is still live at the idle timeout': 'SESSION-4',
    'has one idle timeout for all': 'SESSION-4',
    'writes a touch only every 30 seconds': 'SESSION-4',
    'rounds its times to the nearest second': 'SESSION-4',
    'restarts the absolute timeout on touch': 'SESSION-5',
    'tests the absolute timeout only on touch': 'SESSION-5',
    'counts active as activity': 'SESSION-6',
    'touches all of the subject’s sessions': 'SESSION-6',
    'touches an expired session': 'SESSION-7',
    'writes the whole row back on touch': 'SESSION-7',
    'revokes all of the subject’s sessions': 'SESSION-8',
    'throws on a second revocation': 'SESSION-8',
    'swallows a failed revocation': 'SESSION-9',
    'keys subjects by id alone': 'SESSION-10',
    'ignores the case of an id': 'SESSION-10',
    'revokes only the first page': 'SESSION-11',
    'bans a revoked subject': 'SESSION-11',
    'loses its index of a subject after 30 days': 'SESSION-11',
    'keeps a revocation for a day': 'SESSION-11',
    'lifts a subject’s revocation at the next login': 'SESSION-7',
    'takes a failed read of the revocations for none': 'SESSION-3',
    'ignores a failure to index a new session': 'SESSION-9',
    'trims an id': 'SESSION-2',
    'drops a subject’s index after it has read it': 'SESSION-11',
    'ignores a failure after it has read the index': 'SESSION-9',
  },
  (has) => {
    const keyOf = (subject: SubjectRef) =>
      has('keys subjects by id alone')
        ? subject.id
        : has('ignores the case of an id')
          ? String(subject).toLowerCase()
          : String(subject);

    function create({ clock }: { clock: Clock }) {
      const rows = new Map<string, any>();
      const banned = new Set<string>();
      const state = { broken: false };
      async function connect() {
        await roundTrip();
        if (state.broken) throw new Error('connection lost');
      }
      function isLive(row: any) {
        const isForgotten = has('keeps a revocation for a day') && clock.now() - row?.revoked > 86_400_000;
        if (!row || (row.revoked && !isForgotten) || banned.has(row.owner)) return false;
        const touched = has('rounds its times to the nearest second')
          ? Math.round(row.touched / 1000) * 1000
          : row.touched;
        const idleEnd = touched + (has('has one idle timeout for all') ? 1800 : row.meta.idleTimeout) * 1000;
        const end = has('tests the absolute timeout only on touch')
          ? Infinity
          : row.started + row.meta.absoluteTimeout * 1000;
        return clock.now() < Math.min(end, idleEnd + (has('is still live at the idle timeout') ? 1 : 0));
      }
      const rowsOf = (owner: string) =>
        [...rows.values()].filter(
          (row) =>
            row.owner === owner &&
            !(has('loses its index of a subject after 30 days') && clock.now() - row.started > 2.6e9),
        );
      const revoke = (targets: any[]) =>
        targets.forEach((row) => rows.set(row.id, { ...row, revoked: clock.now() }));

      return {
        state,
        async start(subject: SubjectRef, meta: unknown) {
          await connect();
          if (has('lifts a subject’s revocation at the next login')) banned.delete(keyOf(subject));
          const id = has('numbers its sessions')
            ? `s${rows.size}`
            : has('makes the id from the time')
              ? `session-${clock.now()}`
              : randomUUID();
          rows.set(id, {
            id,
            owner: keyOf(subject),
            meta,
            started: clock.now(),
            touched: clock.now(),
          });
          if (has('ignores a failure to index a new session'))
            await connect().catch(() => (rows.get(id).owner = null));
          return new SessionRef(id);
        },
        async touch({ id }: SessionRef) {
          await connect();
          const row = rows.get(id);
          if (has('touches an expired session') ? !row : !isLive(row)) return;
          if (has('writes a touch only every 30 seconds') && clock.now() - row.touched < 30_000) return;
          if (has('restarts the absolute timeout on touch')) row.started = clock.now();
          for (const target of has('touches all of the subject’s sessions')
            ? rowsOf(row.owner).filter(isLive)
            : [row])
            target.touched = clock.now();
          if (has('writes the whole row back on touch')) await connect().then(() => rows.set(id, row));
        },
        async active(id: string): Promise<any> {
          if (state.broken && !has('throws from active when the store is down')) return has('fails open');
          await connect();
          const row = has('matches an id by prefix')
            ? [...rows.values()].find((one) => one.id.startsWith(id))
            : rows.get(has('trims an id') ? id.trim() : id);
          if (
            has('takes a failed read of the revocations for none') &&
            (await connect().then(
              () => false,
              () => true,
            ))
          )
            return isLive({ ...row, revoked: null });
          if (!isLive(row)) return false;
          if (has('counts active as activity')) row.touched = clock.now();
          return has('answers with the row, not with true') ? { owner: row.owner } : true;
        },
        async revokeSession(id: string) {
          if (state.broken && has('swallows a failed revocation')) return;
          await connect();
          const row = rows.get(id);
          if (row?.revoked && has('throws on a second revocation')) throw new Error('no such session');
          if (row) revoke(has('revokes all of the subject’s sessions') ? rowsOf(row.owner) : [row]);
        },
        async revokeAllForSubject(subject: SubjectRef) {
          await connect();
          if (has('lifts a subject’s revocation at the next login')) return void banned.add(keyOf(subject));
          if (
            has('drops a subject’s index after it has read it') ||
            has('ignores a failure after it has read the index')
          ) {
            const read = rowsOf(keyOf(subject));
            await roundTrip();
            if (!state.broken) revoke(read);
            if (has('drops a subject’s index after it has read it'))
              for (const row of rowsOf(keyOf(subject))) row.owner = null;
            return;
          }
          if (has('bans a revoked subject')) banned.add(keyOf(subject));
          revoke(rowsOf(keyOf(subject)).slice(0, has('revokes only the first page') ? 1000 : undefined));
        },
      };
    }
    return sessionRegistryChecks({
      create,
      breakBackend: ({ state }) => (state.broken = true),
      restoreBackend: ({ state }) => (state.broken = false),
    });
  },
);
