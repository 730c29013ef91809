import { Decision, type DecisionQuery } from 'iam-contracts';
import { answerBatch, fromBatchResponse } from 'iam-contracts/authzen';
import { expect, test, vi } from 'vitest';
import { OBLIGATIONS, PLAIN, query } from './messages.js';

const FAILURE = new Error('secret');
const ANSWERS: Record<string, () => any> = {
  yes: async () => Decision.allow(),
  no: async () => Decision.deny(),
  more: async () => Decision.stepUp(),
  down: async () => Decision.unavailable({ explanation: ['late'] }),
  rejects: () => Promise.reject(FAILURE),
  throws() {
    throw FAILURE;
  },
  forged: async () => ({ granted: true }),
};

/** Asks one action for each name. `bad` is an item with no resource. */
async function ask(names: string[], evaluations_semantic?: string, options = {}) {
  const asked: string[] = [];
  const check = ({ permission }: DecisionQuery) => (asked.push(permission), ANSWERS[permission]!());
  const items = names.map((name) => ({
    action: { name },
    ...(name !== 'bad' && { resource: PLAIN.resource }),
  }));
  const body = { subject: PLAIN.subject, evaluations: items, options: { evaluations_semantic } };
  const { evaluations } = (await answerBatch(body, check, options)) as any;
  return { asked, evaluations, verdicts: evaluations.map(({ decision }: any) => decision) };
}

test('an item that lacks a resource is false with the place, and the others are judged', async () => {
  const { asked, evaluations } = await ask(['yes', 'bad', 'more']);
  expect(asked).toEqual(['yes', 'more']);
  expect(evaluations).toStrictEqual([
    { decision: true },
    {
      decision: false,
      context: {
        error: { status: 400, message: expect.stringMatching(/^evaluations.1.resource: expected/) },
      },
    },
    { decision: false, context: { acr_values: 'aal2' } },
  ]);
});

test('an item replaces a default whole, and a bad default hits only those that use it', async () => {
  const evaluations = [
    { subject: PLAIN.subject },
    {},
    { subject: PLAIN.subject, resource: { type: 'order' } },
    null,
    {},
  ];
  const answer: any = await answerBatch({ ...PLAIN, subject: 7, evaluations }, ANSWERS.yes!);
  expect(answer.evaluations.map(({ context }: any) => context?.error.message.split(':')[0])).toEqual([
    undefined,
    'evaluations.1.subject',
    'evaluations.2.resource.id',
    'evaluations.3',
    'evaluations.4.subject',
  ]);
});

test('a default is read once, however many items use it', async () => {
  const get = vi.fn(() => undefined);
  const bad = Object.defineProperty({}, 'a', { get, enumerable: true });
  await answerBatch({ ...PLAIN, context: bad, evaluations: Array(1000).fill({}) }, ANSWERS.yes!);
  expect(get).toHaveBeenCalledOnce();
});

test('a check that fails is unavailable for its item alone, and only onError hears why', async () => {
  const onError = vi.fn(() => expect.fail());
  const { evaluations } = await ask(['rejects', 'throws', 'forged', 'down', 'yes', 'bad'], 'execute_all', {
    onError,
  });
  const decisions = fromBatchResponse({ evaluations }, Array(6).fill(query()));
  expect(decisions.map(({ unavailable }) => unavailable)).toEqual([true, true, true, true, false, false]);
  expect(JSON.stringify(evaluations)).not.toContain('secret');
  expect(onError.mock.calls.flat().map(String).sort()).toEqual([
    'ContractError: check: expected a Decision, got object',
    'Error: secret',
    'Error: secret',
    'Error: the engine did not decide: late',
  ]);
});

test.each<[string, string[], boolean[], string[]]>([
  ['deny_on_first_deny', ['yes', 'no', 'yes'], [true, false], ['yes', 'no']],
  ['deny_on_first_deny', ['more', 'yes'], [false], ['more']],
  ['deny_on_first_deny', ['rejects', 'yes'], [false], ['rejects']],
  ['deny_on_first_deny', ['bad', 'yes'], [false], []],
  ['deny_on_first_deny', ['yes', 'yes'], [true, true], ['yes', 'yes']],
  ['permit_on_first_permit', ['bad', 'down', 'yes', 'no'], [false, false, true], ['down', 'yes']],
])('%s answers %j with %j, and asks nothing past the cut', async (semantic, names, verdicts, asked) => {
  expect(await ask(names, semantic)).toMatchObject({ verdicts, asked });
});

test('with execute_all, no check waits for another', async () => {
  const releases: ((decision: Decision) => void)[] = [];
  const answer = answerBatch(
    { ...PLAIN, evaluations: [{}, {}] },
    () => new Promise((resolve) => releases.push(resolve)),
  );
  releases[1]!(Decision.allow());
  releases[0]!(Decision.deny());
  expect(await answer).toEqual({ evaluations: [{ decision: false }, { decision: true }] });
});

test('a request with no items is answered as one evaluation', async () => {
  for (const evaluations of [undefined, []])
    expect(await answerBatch({ ...PLAIN, evaluations }, ANSWERS.yes!)).toStrictEqual({ decision: true });
});

test.each<[unknown, string]>([
  [null, 'invalid_value'],
  [{ subject: PLAIN.subject }, 'invalid_value'],
  [{ ...PLAIN, evaluations: 'all' }, 'invalid_value'],
  [{ ...PLAIN, evaluations: [{}], options: { evaluations_semantic: 'constructor' } }, 'invalid_value'],
  [{ ...PLAIN, evaluations: Array(1001).fill({}) }, 'limit_exceeded'],
  [
    {
      ...PLAIN,
      action: { name: 7, properties: { a: Array(9999).fill(0) } },
      evaluations: Array(11).fill({}),
    },
    'limit_exceeded',
  ],
])('a request that is bad as a whole rejects, and nothing is asked (%#)', async (body, code) => {
  const check = vi.fn();
  await expect(answerBatch(body, check)).rejects.toMatchObject({ name: 'ContractError', code });
  expect(check).not.toHaveBeenCalled();
});

test('a check that is no function is an error, and no outage', async () => {
  await expect(answerBatch(PLAIN, null as any)).rejects.toThrow('check: expected a function');
});

test('a client takes an item’s obligations as a deny of that item', () => {
  const evaluations = [{ decision: true, context: { obligations: OBLIGATIONS } }, { decision: true }];
  expect(fromBatchResponse({ evaluations }, [query(), query()]).map(({ granted }) => granted)).toEqual([
    false,
    true,
  ]);
});
