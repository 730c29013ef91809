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
        const failed = (aal: Aal = 'aal1') => new StepUpResult({ success: false, aal });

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
          for (const older of [...challenges.values()].filter((one) => one.session.equals(session))) {
            if (has('renews the older challenges of a session')) older.expiresAt = clock.now() + 60_000;
            if (has('forgets guesses at a new challenge')) older.guesses = 0;
            if (has('keeps one required level for each session')) older.requiredAal = requiredAal;
          }
          if (!held && !has('challenges in any session')) throw new Error('no session');
          const [id, expiresAt] = [randomUUID(), clock.now() + 60_000];
          challenges.set(id, { subject, session, requiredAal, held, expiresAt, guesses: 0 });
          return new StepUpChallenge({ id, method: 'totp', expiresAt: new Date(expiresAt) });
        }

        async function verify(id: string, payload: any) {
          const pending = spent.has(id)
            ? undefined
            : challenges.get(has('notes a spent id as it was spelled') ? id.toLowerCase() : id);
          if (has('forgets guesses after ten seconds') && pending && !(clock.now() < pending.countedUntil))
            Object.assign(pending, { guesses: 0, countedUntil: clock.now() + 10_000 });
          if (!pending && has('throws on an unknown challenge')) throw new Error('no such challenge');
          if (!pending || clock.now() - (has('takes an answer at expiresAt') ? 1 : 0) >= pending.expiresAt)
            return failed();
          const { subject, session, guesses } = pending;
          if (guesses >= 100 && !has('takes any number of guesses')) return failed();
          if (has('loses the count of guesses that race')) await roundTrip();
          if (!has('counts a guess only after the verifier answered')) pending.guesses = guesses + 1;
          const wasLive = levelOf(subject, session);

          const asked = verifier.verify(
            (has('lets the payload name the subject') && payload.subject) || subject,
            payload,
          );
          const verdict: unknown = await (has('lets the verifier’s error through')
            ? asked
            : asked.catch(() => false));
          if (has('takes any truthy verdict') ? !verdict : verdict !== true) {
            if (has('counts a guess only after the verifier answered')) pending.guesses++;
            if (has('restarts the expiry on a wrong answer')) pending.expiresAt = clock.now() + 60_000;
            return failed(has('reports the session’s level on failure') ? pending.held : 'aal1');
          }
          if (state.broken && has('succeeds though it fails to spend the challenge'))
            return new StepUpResult({ success: true, aal: 'aal2' });
          if (state.broken) throw new Error('connection lost');
          if (has('notes a spent id as it was spelled')) spent.add(id);
          else if (
            !has('never spends a challenge') &&
            !challenges.delete(id) &&
            !has('spends a challenge only after the verifier answered')
          )
            return failed();

          const row = rows.get(session.id)!;
          if (has('writes back the session that it read before the verifier') && wasLive) row.revived = true;
          const hasSome =
            has('asks only whether the subject has some session') &&
            [...rows.keys()].some((one) => levelOf(subject, new SessionRef(one)));
          if (!levelOf(subject, session) && !hasSome && !has('tests the session only in require'))
            return failed();
          if (has('remembers a step-up for the subject')) raised.add(String(subject));
          if (has('keeps a raised level after the session ends')) raised.add(session.id);
          const floor = has('sets the required level, even a lower one')
            ? 'aal1'
            : has('works out the new level in require')
              ? pending.held
              : row.aal;
          for (const target of has('raises all of the subject’s sessions') ? [...rows.values()] : [row])
            target.aal = higher(
              floor,
              (has('takes the level from the payload') && payload.aal) || pending.requiredAal,
            );
          return new StepUpResult({ success: true, aal: row.aal });
        }

        const currentAal = async (subject: SubjectRef, session: SessionRef) =>
          raised.has(String(subject)) || raised.has(session.id)
            ? 'aal2'
            : (levelOf(subject, session) ?? 'aal1');
        return {
          state,
          sessions,
          assurance: { currentAal, supports: async () => true },
          stepUp: { require, verify },
        };
      },
      breakBackend: ({ state }) => (state.broken = true),
    }),
);
