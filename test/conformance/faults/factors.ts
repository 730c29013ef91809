import type { Clock, SubjectRef } from 'iam-contracts';
import { factorVerifierChecks } from 'iam-contracts/conformance';
import { asItIs, faulty, roundTrip } from './faulty.js';

export const factors = faulty(
  {
    'keeps one last step for all subjects': 'FACTOR-1',
    'keys its secrets by id alone': 'FACTOR-1',
    'compares only as many digits as were sent': 'FACTOR-1',
    'has a window of an hour': 'FACTOR-1',
    'does not remember used codes': 'FACTOR-2',
    'remembers only the last code': 'FACTOR-2',
    'notes the step after a round trip': 'FACTOR-2',
    'remembers a code as it was typed': 'FACTOR-2',
    'notes the current step for an early code': 'FACTOR-2',
    'compares only the first six digits': 'FACTOR-1',
    'merges calls that carry one code': 'FACTOR-1',
    'reads a code with String()': 'FACTOR-3',
    'takes a failed read of the used steps for none': 'FACTOR-2',
    'throws on a code of the wrong length': 'FACTOR-3',
  },
  (has, adapt = asItIs) =>
    factorVerifierChecks(
      adapt({
        create({ clock }) {
          const secrets = new Map<string, number>();
          const used = new Map<string, number>();
          const keyOf = (subject: SubjectRef) =>
            has('keys its secrets by id alone') ? subject.id : String(subject);
          const step = () => Math.floor(clock.now() / 30_000);
          const codeOf = (secret: number, at: number) =>
            String(100_000 + ((secret * 104_729 + at * 7919) % 899_981));
          const state = { broken: false };
          const verifier = {
            state,
            prove(subject: SubjectRef, device: Clock) {
              if (!secrets.has(keyOf(subject))) secrets.set(keyOf(subject), secrets.size + 1);
              return { code: codeOf(secrets.get(keyOf(subject))!, Math.floor(device.now() / 30_000)) };
            },
            async verify(subject: SubjectRef, { code: sent }: any) {
              const typed = has('reads a code with String()') ? String(sent) : sent;
              if (state.broken && !has('takes a failed read of the used steps for none'))
                throw new Error('connection lost');
              const isLenient =
                has('remembers a code as it was typed') || has('compares only the first six digits');
              const code = isLenient && typeof typed === 'string' ? typed.trim().slice(0, 6) : typed;
              if (has('throws on a code of the wrong length') && code?.length !== 6)
                throw new Error('a token has 6 digits');
              const secret = secrets.get(keyOf(subject));
              if (!secret || typeof code !== 'string' || code === '') return false;
              const window = Array.from(
                { length: has('has a window of an hour') ? 120 : 3 },
                (_, back) => step() + 1 - back,
              );
              const at = window.find(
                (one) =>
                  codeOf(secret, one).slice(
                    0,
                    has('compares only as many digits as were sent') ? code.length : 6,
                  ) === code,
              );
              const owner = has('keeps one last step for all subjects')
                ? ''
                : keyOf(subject) + (has('remembers a code as it was typed') ? typed : '');
              const last = has('does not remember used codes') || state.broken ? 0 : (used.get(owner) ?? 0);
              if (!at || (has('remembers only the last code') ? at === last : at <= last)) return false;
              if (has('notes the step after a round trip')) await roundTrip();
              used.set(owner, has('notes the current step for an early code') ? Math.min(at, step()) : at);
              return true;
            },
          };
          const flights = new Map<unknown, Promise<boolean>>();
          function merged(subject: SubjectRef, payload: any) {
            if (!flights.has(payload.code))
              flights.set(
                payload.code,
                verifier.verify(subject, payload).finally(() => flights.delete(payload.code)),
              );
            return flights.get(payload.code)!;
          }
          return has('merges calls that carry one code') ? { ...verifier, verify: merged } : verifier;
        },
        prove: (verifier, subject, clock) => verifier.prove(subject, clock),
        breakBackend: ({ state }) => (state.broken = true),
        timeStepMs: 30_000,
      }),
    ),
);
