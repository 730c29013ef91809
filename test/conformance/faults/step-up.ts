import { randomUUID } from 'node:crypto';
import {
  aalSatisfies,
  ContractError,
  SessionRef,
  StepUpChallenge,
  StepUpResult,
  type Aal,
  type SubjectRef,
} from 'iam-contracts';
import { stepUpProviderChecks } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';
import { platform } from './platform.js';

export const stepUp = faulty(
  {
    'never spends a challenge': 'STEPUP-1',
    'spends a challenge only after the verifier answered': 'STEPUP-1',
    'succeeds though it fails to spend the challenge': 'STEPUP-1',
    'takes an answer at expiresAt': 'STEPUP-2',
    'restarts the expiry on a wrong answer': 'STEPUP-2',
    'lets the payload name the subject': 'STEPUP-3',
    'tests the session only in require': 'STEPUP-3',
    'writes back the session that it read before the verifier': 'STEPUP-3',
    'sets the required level, even a lower one': 'STEPUP-4',
    'raises all of the subject’s sessions': 'STEPUP-4',
    'works out the new level in require': 'STEPUP-4',
    'puts back the first level on touch': 'STEPUP-4',
    'takes the level from the payload': 'STEPUP-4',
    'remembers a step-up for the subject': 'STEPUP-4',
    'keeps one required level for each session': 'STEPUP-4',
    'keeps a raised level after the session ends': 'ASSURANCE-2',
    'renews the older challenges of a session': 'STEPUP-2',
    'notes a spent id as it was spelled': 'STEPUP-1',
    'asks only whether the subject has some session': 'STEPUP-3',
    'challenges in a session that was revoked by its handle': 'STEPUP-6',
    'lets an AAL3 session ask for AAL3': 'STEPUP-7',
    'forgets guesses after ten seconds': 'STEPUP-8',
    'forgets guesses at a new challenge': 'STEPUP-8',
    'reports the session’s level on failure': 'STEPUP-5',
    'throws on an unknown challenge': 'STEPUP-5',
    'takes any truthy verdict': 'STEPUP-5',
    'lets the verifier’s error through': 'STEPUP-5',
    'challenges in any session': 'STEPUP-6',
    'lets TOTP prove AAL3': 'STEPUP-7',
    'refuses AAL3 with a plain error': 'STEPUP-7',
    'takes any number of guesses': 'STEPUP-8',
    'loses the count of guesses that race': 'STEPUP-8',
    'counts a guess only after the verifier answered': 'STEPUP-8',
    'keeps the id': 'STEPUP-9',
    'keeps the id of a session that held the level already': 'STEPUP-9',
    'leaves the old id active': 'STEPUP-9',
    'takes an answer from a replaced id': 'STEPUP-9',
    'raises the session before it replaces the id': 'STEPUP-9',
    'takes an answer from any session of the subject': 'STEPUP-10',
    'takes an answer from any live session': 'STEPUP-10',
    'raises the session that answers': 'STEPUP-10',
    'gives no reason': 'STEPUP-11',
    'calls an answer wrong though it spent the challenge': 'STEPUP-11',
    'calls a failure of the verifier a wrong answer': 'STEPUP-11',
    'calls an ended session expired': 'STEPUP-11',
    'rejects when its store is down': 'STEPUP-11',
  },
  (has) =>
    stepUpProviderChecks({
      create({ clock, verifier }) {
        const { sessions, rows, levelOf } = platform(clock);
        const touch = async ({ id }: SessionRef) => void (rows.get(id)!.aal = 'aal1');
        if (has('puts back the first level on touch')) Object.assign(sessions, { touch });
        const state = { broken: false };
        const challenges = new Map<string, any>();
        const [spent, raised, missed] = [new Set<string>(), new Set<string>(), new Set<string>()];
        const { revokeByHandle } = sessions;
        async function revokeUnseen(subject: SubjectRef, handle: string) {
          for (const id of rows.keys()) if ((await sessions.find(id))?.handle === handle) missed.add(id);
          await revokeByHandle(subject, handle, 'logout');
        }
        if (has('challenges in a session that was revoked by its handle'))
          Object.assign(sessions, { revokeByHandle: revokeUnseen });
        const higher = (a: Aal, b: Aal) => (aalSatisfies(a, b) ? a : b);
        const failed = (reason: string, aal: Aal = 'aal1') =>
          new StepUpResult({ success: false, aal, reason: has('gives no reason') ? null : reason });
        const isLive = (row: any) => levelOf(row.subject, new SessionRef(row.id)) !== null;

        async function require(
          subject: SubjectRef,
          { requiredAal }: { requiredAal: Aal },
          session: SessionRef,
        ) {
          if (requiredAal === 'aal3' && has('refuses AAL3 with a plain error')) throw new Error('too high');
          const held = levelOf(subject, session) ?? (missed.has(session.id) ? 'aal1' : null);
          const isExcused =
            has('lets TOTP prove AAL3') || (held === 'aal3' && has('lets an AAL3 session ask for AAL3'));
          if (requiredAal === 'aal3' && !isExcused) throw new ContractError('unsupported', 'too high');
          for (const older of [...challenges.values()].filter((one) => one.row === rows.get(session.id))) {
            if (has('renews the older challenges of a session')) older.expiresAt = clock.now() + 60_000;
            if (has('forgets guesses at a new challenge')) older.guesses = 0;
            if (has('keeps one required level for each session')) older.requiredAal = requiredAal;
          }
          if (!held && !has('challenges in any session')) throw new Error('no session');
          const [id, expiresAt] = [randomUUID(), clock.now() + 60_000];
          challenges.set(id, {
            subject,
            row: rows.get(session.id),
            requiredAal,
            held,
            expiresAt,
            guesses: 0,
          });
          return new StepUpChallenge({ id, method: 'totp', expiresAt: new Date(expiresAt) });
        }

        async function complete({ session, challengeId: id, payload }: any) {
          const caller = rows.get(session.id);
          const isCurrent = caller?.id === session.id || has('takes an answer from a replaced id');
          const isExcused =
            has('tests the session only in require') ||
            (has('asks only whether the subject has some session') && [...rows.values()].some(isLive));
          if (!caller || !isCurrent || !(isLive(caller) || isExcused))
            return failed(has('calls an ended session expired') ? 'expired' : 'session_ended');

          const pending = spent.has(id)
            ? undefined
            : challenges.get(has('notes a spent id as it was spelled') ? id.toLowerCase() : id);
          if (has('forgets guesses after ten seconds') && pending && !(clock.now() < pending.countedUntil))
            Object.assign(pending, { guesses: 0, countedUntil: clock.now() + 10_000 });
          if (!pending && has('throws on an unknown challenge')) throw new Error('no such challenge');
          if (!pending || clock.now() - (has('takes an answer at expiresAt') ? 1 : 0) >= pending.expiresAt)
            return failed('expired');
          const { subject, guesses } = pending;
          const mayAnswer =
            caller === pending.row ||
            has('takes an answer from any live session') ||
            (caller.subject.equals(subject) &&
              (has('takes an answer from any session of the subject') ||
                has('raises the session that answers')));
          if (!mayAnswer || (guesses >= 100 && !has('takes any number of guesses'))) return failed('expired');
          if (has('loses the count of guesses that race')) await roundTrip();
          if (!has('counts a guess only after the verifier answered')) pending.guesses = guesses + 1;

          const asked = verifier.verify(
            (has('lets the payload name the subject') && payload.subject) || subject,
            payload,
          );
          const verdict: unknown = await (has('lets the verifier’s error through')
            ? asked
            : asked.catch(() => null));
          if (verdict === null && !has('calls a failure of the verifier a wrong answer'))
            return failed('unavailable');
          if (has('takes any truthy verdict') ? !verdict : verdict !== true) {
            if (has('counts a guess only after the verifier answered')) pending.guesses++;
            if (has('restarts the expiry on a wrong answer')) pending.expiresAt = clock.now() + 60_000;
            if (has('calls an answer wrong though it spent the challenge')) challenges.delete(id);
            return failed(
              'wrong_answer',
              has('reports the session’s level on failure') ? pending.held : 'aal1',
            );
          }
          if (state.broken && has('succeeds though it fails to spend the challenge'))
            return new StepUpResult({ success: true, aal: 'aal2' });
          if (state.broken && has('rejects when its store is down')) throw new Error('connection lost');
          if (state.broken) return failed('unavailable');
          if (has('notes a spent id as it was spelled')) spent.add(id);
          else if (
            !has('never spends a challenge') &&
            !challenges.delete(id) &&
            !has('spends a challenge only after the verifier answered')
          )
            return failed('expired');

          const row = has('raises the session that answers') ? caller : pending.row;
          if (has('writes back the session that it read before the verifier')) row.revived = true;
          return isLive(row) || isExcused ? succeed(row, pending, payload) : failed('session_ended');
        }

        // It rotates whichever id the session has by now, so only the spending of a challenge stops a second success.
        let queue: Promise<unknown> = Promise.resolve();
        const rotate = (row: any) =>
          (queue = queue.then(() => sessions.rotate(row.id))) as Promise<SessionRef | null>;

        async function succeed(row: any, { subject, held, requiredAal }: any, payload: any) {
          const keepsId =
            has('keeps the id') ||
            (has('keeps the id of a session that held the level already') &&
              aalSatisfies(row.aal, requiredAal));
          if (has('raises the session before it replaces the id')) {
            row.aal = higher(row.aal, requiredAal);
            await roundTrip();
          }
          const newSession = keepsId ? null : await rotate(row);
          if (has('leaves the old id active')) row.revived = true;
          if (has('remembers a step-up for the subject')) raised.add(String(subject));
          if (has('keeps a raised level after the session ends')) raised.add(row.id);
          const floor = has('sets the required level, even a lower one')
            ? 'aal1'
            : has('works out the new level in require')
              ? held
              : row.aal;
          for (const target of has('raises all of the subject’s sessions') ? [...rows.values()] : [row])
            target.aal = higher(
              floor,
              (has('takes the level from the payload') && payload.aal) || requiredAal,
            );
          return new StepUpResult({ success: true, aal: row.aal, newSession });
        }

        const currentAal = async (subject: SubjectRef, session: SessionRef) =>
          raised.has(String(subject)) || raised.has(session.id)
            ? 'aal2'
            : (levelOf(subject, session) ?? 'aal1');
        return {
          state,
          sessions,
          assurance: { currentAal, supports: async () => true },
          stepUp: { require, complete },
        };
      },
      breakBackend: ({ state }) => (state.broken = true),
    }),
);
