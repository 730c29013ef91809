import { randomUUID } from 'node:crypto';
import { ContractError, type SubjectRef } from 'iam-contracts';
import { challengeFactorChecks } from 'iam-contracts/conformance';
import { faulty } from './faulty.js';

/** An emailed code. */
export const challengeFactors = faulty(
  {
    'sends one code until it is used': 'CHALLENGEFACTOR-1',
    'gives no options': 'CHALLENGEFACTOR-1',
    'gives an object as its state': 'CHALLENGEFACTOR-1',
    'begins for anyone': 'CHALLENGEFACTOR-2',
    'refuses a stranger with a plain error': 'CHALLENGEFACTOR-2',
    'remembers only the last challenge of all': 'CHALLENGEFACTOR-3',
    'takes any code that the subject was sent': 'CHALLENGEFACTOR-3',
    'does not bind the state to the subject': 'CHALLENGEFACTOR-3',
    'takes the start of a code': 'CHALLENGEFACTOR-3',
    'puts the code in the options': 'CHALLENGEFACTOR-4',
    'compares a code with ==': 'CHALLENGEFACTOR-5',
    'throws on a code that is no text': 'CHALLENGEFACTOR-5',
  },
  (has) =>
    challengeFactorChecks({
      create() {
        const inboxes = new Map<string, string[]>();
        let last = '';
        return {
          inboxes,
          async begin(subject: SubjectRef): Promise<any> {
            const inbox = inboxes.get(String(subject)) ?? (has('begins for anyone') ? [] : null);
            if (!inbox && has('refuses a stranger with a plain error')) throw new Error('no address');
            if (!inbox) throw new ContractError('unsupported', 'no address');
            const code = (has('sends one code until it is used') && inbox[0]) || randomUUID();
            inbox.push((last = code));
            const state = [String(subject), code];
            return {
              options: has('gives no options')
                ? undefined
                : { hint: undefined, ...(has('puts the code in the options') && { debug: { code } }) },
              state: has('gives an object as its state') ? state : JSON.stringify(state),
            };
          },
          async finish(subject: SubjectRef, { code }: any, state: string) {
            const [owner, sent] = JSON.parse(state);
            if (has('throws on a code that is no text')) code.trim();
            if (has('remembers only the last challenge of all') && sent !== last) return false;
            if (owner !== String(subject) && !has('does not bind the state to the subject')) return false;
            if (has('takes any code that the subject was sent')) return inboxes.get(owner)!.includes(code);
            if (has('compares a code with ==')) return sent == code;
            return has('takes the start of a code') ? sent.startsWith(code) : sent === code;
          },
        };
      },
      enrol: ({ inboxes }, subject) => inboxes.set(String(subject), []),
      prove: ({ inboxes }, subject) => ({ code: inboxes.get(String(subject))!.at(-1) }),
    }),
);
