import fc from 'fast-check';
import * as authzen from 'iam-contracts/authzen';
import { test } from 'vitest';
import { hostileInputs, valueOrRefusal } from '../support/refusal.js';
import { runs } from '../support/seed.js';
import { PLAIN, query } from './messages.js';

test.each(Object.keys(authzen).filter((name) => name.startsWith('from')))(
  '%s gives a value or a ContractError for any input',
  (name) => {
    const keys = [
      'subject',
      'action',
      'resource',
      'context',
      'properties',
      'iam',
      'evaluations',
      'options',
      'page',
      'results',
      'decision',
      'type',
      'id',
    ];
    const check = (input: unknown) => {
      for (const body of [
        input,
        ...keys.map((key) => ({ ...PLAIN, decision: true, results: [], [key]: input })),
      ])
        valueOrRefusal(() => (authzen as any)[name](body, [query()]));
    };
    fc.assert(fc.property(fc.anything({ key: fc.constantFrom(...keys), withBigInt: true }), check), runs(50));
    hostileInputs().forEach(check);
  },
);
