import { randomUUID } from 'node:crypto';
import {
  aalSatisfies,
  ContractError,
  StepUpChallenge,
  StepUpResult,
  type Aal,
  type Clock,
  type SessionRef,
  type SessionRegistry,
  type SubjectRef,
} from 'iam-contracts';
import {
  assuranceProviderChecks,
  factorVerifierChecks,
  stepUpProviderChecks,
} from 'iam-contracts/conformance';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { faulty, roundTrip } from './faulty.js';

/** Sound sessions, with a table of levels beside them that the faults can get wrong. */
function platform(clock: Clock) {
  const registry = new MemorySessionRegistry({ clock });
  const rows = new Map<string, { subject: SubjectRef; aal: Aal; revived?: boolean }>();
  const sessions: SessionRegistry = {
    ...registry,
    active: async (id) => rows.get(id)?.revived ?? registry.active(id),
    async start(subject, meta) {
      const session = await registry.start(subject, meta);
      rows.set(session.id, { subject, aal: meta.aal });
      return session;
    },
  };
  const levelOf = (subject: SubjectRef, session: SessionRef) =>
    registry.aalOf(subject, session) && rows.get(session.id)!.aal;
  return { sessions, rows, levelOf };
}

export const assurance = faulty(
  {
    'keeps one level for each subject': 'ASSURANCE-1',
    'does not ask whether the session lives': 'ASSURANCE-2',
    'compares the owner by id alone': 'ASSURANCE-3',
    'answers supports with a rank': 'ASSURANCE-4',
  },
  (has) =>
    assuranceProviderChecks({
      create({ clock }) {
        const { sessions, rows } = platform(clock);
        async function currentAal(subject: SubjectRef, { id }: SessionRef) {
          const row = has('keeps one level for each subject')
            ? [...rows.values()].findLast((one) => one.subject.equals(subject))
            : rows.get(id);
          const isOwner = has('compares the owner by id alone')
            ? row?.subject.id === subject.id
            : row?.subject.equals(subject);
          return isOwner && (has('does not ask whether the session lives') || (await sessions.active(id)))
            ? row!.aal
            : 'aal1';
        }
        return {
          sessions,
          assurance: {
            currentAal,
            supports: async (): Promise<any> => (has('answers supports with a rank') ? 1 : true),
          },
        };
      },
    }),
);

export const stepUp = faulty(
  {
    'never spends a challenge': 'STEPUP-1',
    'spends a challenge only after the verifier answered': 'STEPUP-1',
    'takes an answer at expiresAt': 'STEPUP-2',
    'restarts the expiry on a wrong answer': 'STEPUP-2',
    'lets the payload name the subject': 'STEPUP-3',
    'tests the session only in require': 'STEPUP-3',
    'writes back the session that it read before the verifier': 'STEPUP-3',
    'sets the required level, even a lower one': 'STEPUP-4',
    'raises all of the subject’s sessions': 'STEPUP-4',
    'works out the new level in require': 'STEPUP-4',
    'puts back the first level on touch': 'STEPUP-4',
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
        const challenges = new Map<string, any>();
        const higher = (a: Aal, b: Aal) => (aalSatisfies(a, b) ? a : b);
        const failed = (aal: Aal = 'aal1') => new StepUpResult({ success: false, aal });

        async function require(
          subject: SubjectRef,
          { requiredAal }: { requiredAal: Aal },
          session: SessionRef,
        ) {
          if (requiredAal === 'aal3' && has('refuses AAL3 with a plain error')) throw new Error('too high');
          if (requiredAal === 'aal3' && !has('lets TOTP prove AAL3'))
            throw new ContractError('unsupported', 'too high');
          const held = levelOf(subject, session);
          if (!held && !has('challenges in any session')) throw new Error('no session');
          const [id, expiresAt] = [randomUUID(), clock.now() + 60_000];
          challenges.set(id, { subject, session, requiredAal, held, expiresAt, guesses: 0 });
          return new StepUpChallenge({ id, method: 'totp', expiresAt: new Date(expiresAt) });
        }

        async function verify(id: string, payload: any) {
          const pending = challenges.get(id);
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
          if (
            !has('never spends a challenge') &&
            !challenges.delete(id) &&
            !has('spends a challenge only after the verifier answered')
          )
            return failed();

          const row = rows.get(session.id)!;
          if (has('writes back the session that it read before the verifier') && wasLive) row.revived = true;
          if (!levelOf(subject, session) && !has('tests the session only in require')) return failed();
          const floor = has('sets the required level, even a lower one')
            ? 'aal1'
            : has('works out the new level in require')
              ? pending.held
              : row.aal;
          for (const target of has('raises all of the subject’s sessions') ? [...rows.values()] : [row])
            target.aal = higher(floor, pending.requiredAal);
          return new StepUpResult({ success: true, aal: row.aal });
        }

        const currentAal = async (subject: SubjectRef, session: SessionRef) =>
          levelOf(subject, session) ?? 'aal1';
        return {
          sessions,
          assurance: { currentAal, supports: async () => true },
          stepUp: { require, verify },
        };
      },
    }),
);

export const factors = faulty(
  {
    'keeps one last step for all subjects': 'FACTOR-1',
    'keys its secrets by id alone': 'FACTOR-1',
    'compares only as many digits as were sent': 'FACTOR-1',
    'has a window of an hour': 'FACTOR-1',
    'does not remember used codes': 'FACTOR-2',
    'remembers only the last code': 'FACTOR-2',
    'notes the step after a round trip': 'FACTOR-2',
    'throws on a code of the wrong length': 'FACTOR-3',
  },
  (has) =>
    factorVerifierChecks({
      create({ clock }) {
        const secrets = new Map<string, number>();
        const used = new Map<string, number>();
        const keyOf = (subject: SubjectRef) =>
          has('keys its secrets by id alone') ? subject.id : String(subject);
        const step = () => Math.floor(clock.now() / 30_000);
        const codeOf = (secret: number, at: number) =>
          String(100_000 + ((secret * 104_729 + at * 7919) % 899_981));
        return {
          prove(subject: SubjectRef) {
            if (!secrets.has(keyOf(subject))) secrets.set(keyOf(subject), secrets.size + 1);
            return { code: codeOf(secrets.get(keyOf(subject))!, step()) };
          },
          async verify(subject: SubjectRef, { code }: any) {
            if (has('throws on a code of the wrong length') && code?.length !== 6)
              throw new Error('a token has 6 digits');
            const secret = secrets.get(keyOf(subject));
            if (!secret || typeof code !== 'string' || code === '') return false;
            const window = Array.from(
              { length: has('has a window of an hour') ? 120 : 2 },
              (_, back) => step() - back,
            );
            const at = window.find(
              (one) =>
                codeOf(secret, one).slice(
                  0,
                  has('compares only as many digits as were sent') ? code.length : 6,
                ) === code,
            );
            const owner = has('keeps one last step for all subjects') ? '' : keyOf(subject);
            const last = has('does not remember used codes') ? 0 : (used.get(owner) ?? 0);
            if (!at || (has('remembers only the last code') ? at === last : at <= last)) return false;
            if (has('notes the step after a round trip')) await roundTrip();
            used.set(owner, at);
            return true;
          },
        };
      },
      prove: (verifier, subject) => verifier.prove(subject),
      timeStepMs: 30_000,
    }),
);
