import { StepUpPurpose, SubjectRef } from 'iam-contracts';
import { challengeFactorChecks } from 'iam-contracts/conformance';
import { expect, test, vi } from 'vitest';
import { memoryFactorStore } from '../src/factor-store.js';
import { passkeyFactor } from '../src/passkey-factor.js';
import { authenticator } from './support/authenticator.js';
import { conforms, timeoutMs } from './support/conforms.js';

const origin = 'https://shop.example';
const ada = new SubjectRef('user', 7);

function create(
  devices = new Map<string, ReturnType<typeof authenticator>>(),
  counters = memoryFactorStore(),
) {
  const onError = vi.fn();
  return {
    ...passkeyFactor({
      origin,
      passkeysOf: async (subject) => [devices.get(String(subject))?.passkey ?? []].flat(),
      claimCount: counters.advance,
      onError,
    }),
    onError,
    stored: [devices, counters] as const,
    enrol: (subject: SubjectRef) => devices.set(String(subject), authenticator(origin)),
    deviceOf: (subject: SubjectRef) => devices.get(String(subject))!,
  };
}

conforms(
  'ChallengeFactor',
  'SimpleWebAuthn',
  challengeFactorChecks({
    create: () => create(),
    secondInstance: ({ stored }) => create(...stored),
    enrol: (factor, subject) => factor.enrol(subject),
    prove: (factor, subject, options) => factor.deviceOf(subject).get(options),
    timeoutMs,
  }),
);

test('an answer needs the enrolled key, this site, a verified user and a count that rises', async () => {
  const factor = create();
  factor.enrol(ada);
  const { get, passkey } = factor.deviceOf(ada);
  async function finish(answer: (options: object) => Record<string, unknown>) {
    const { options, state } = await factor.begin(ada, new StepUpPurpose({ action: 'refund' }));
    return factor.finish(ada, answer(options), state);
  }
  const wrong: Parameters<typeof finish>[0][] = [
    (options) => ({ ...authenticator(origin).get(options), id: passkey.id, rawId: passkey.id }),
    (options) => get(options, { origin: 'https://shop.example.test' }),
    (options) => get({ ...options, rpId: 'example' }),
    (options) => get(options, { verified: false }),
    () => ({ id: passkey.id }),
    () => null as any,
  ];
  for (const answer of wrong) expect(await finish(answer)).toBe(false);
  expect(String(factor.onError.mock.calls)).toContain('origin "https://shop.example.test"');

  const results = [];
  for (const count of [0, 0, 5, 5, 0, 6]) results.push(await finish((options) => get(options, { count })));
  expect(results).toEqual([true, true, true, false, false, true]);
});
