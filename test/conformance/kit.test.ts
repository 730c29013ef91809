import {
  authorizationEngineChecks,
  factorVerifierChecks,
  formatReport,
  runChecks,
  sessionRegistryChecks,
  stepUpProviderChecks,
} from 'iam-contracts/conformance';
import {
  MemoryAuthorizationEngine,
  MemoryChallengeStore,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import { describe, expect, test, vi } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { DOUBLES_CHECKS } from './doubles.js';

const never = () => new Promise<never>(() => null);
const first = (harness: object) =>
  sessionRegistryChecks({ create: () => new MemorySessionRegistry(), timeoutMs: 20, ...harness })[0]!;

describe('the doubles', () => {
  for (const check of DOUBLES_CHECKS) test(check.name, { skip: check.skip !== null }, check.run);

  test('skip nothing', () => {
    expect(DOUBLES_CHECKS.filter(({ skip }) => skip !== null)).toEqual([]);
  });
});

test('a check that the harness cannot run is skipped with the reason, and never passes', async () => {
  const checks = sessionRegistryChecks({ create: ({ clock }) => new MemorySessionRegistry({ clock }) });
  const skipped = checks.filter(({ skip }) => skip?.includes('breakBackend'));
  expect(await runChecks(skipped)).toMatchObject({ passed: 0, failed: 0, skipped: skipped.length });
  await expect(skipped[0]!.run()).rejects.toThrow('must be skipped');
});

test('a report lists each skipped check with its reason, then the notes, then the counts', async () => {
  const checks = sessionRegistryChecks({ create: ({ clock }) => new MemorySessionRegistry({ clock }) });
  expect(formatReport(await runChecks(checks)).split('\n')).toEqual([
    'skip SESSION-3: no session is active while the store is down',
    '     the harness has no breakBackend',
    'skip SESSION-3: a failure in the middle of a read revives no revoked session',
    '     the harness has no breakBackend',
    'skip SESSION-9: revoking rejects while the store is down',
    '     the harness has no breakBackend',
    'note the harness has no secondInstance, so a cache, lock or index inside one process goes unseen',
    `${checks.length - 3} passed, 0 failed, 3 skipped`,
  ]);
});

test('an engine is seeded only with what it offers', async () => {
  const used = new Set<string>();
  const { results } = await runChecks(
    authorizationEngineChecks({
      offers: ['roles'],
      create({ policy }) {
        for (const [part, rules] of Object.entries(policy)) if (Object.keys(rules).length > 0) used.add(part);
        return new MemoryAuthorizationEngine(policy);
      },
    }),
  );
  expect([...used]).toEqual(['grants', 'roles', 'roleGrants']);
  expect(results.map(({ message }) => message)).toContain('the harness does not offer denies or relations');
});

test('a harness that cannot seed over 1,000 rows is tried on fewer, and the report says so', async () => {
  const sizes: number[] = [];
  const report = await runChecks(
    authorizationEngineChecks({
      offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
      create({ policy }) {
        const rows = Object.values(policy).flatMap((part: object) => Object.values(part).flat()).length;
        sizes.push(rows);
        return rows > 1000 ? expect.fail('too many updates') : new MemoryAuthorizationEngine(policy);
      },
      breakBackend: (engine) => engine.breakBackend(),
    }),
  );
  expect([report.failed, sizes.some((rows) => rows > 1000)]).toEqual([0, true]);
  expect(formatReport(report)).toMatch(/^note .*too many updates.*400/m);
});

test('a provider whose factor proves AAL3 is asked for it', async () => {
  const create = ({ clock, verifier }: any) => {
    const sessions = new MemorySessionRegistry({ clock });
    const challenges = new MemoryChallengeStore({ clock });
    return {
      sessions,
      assurance: createAssuranceProvider({ sessions }),
      stepUp: createStepUpFlow({
        sessions,
        challenges,
        factor: verifier,
        method: 'key',
        clock,
        maxAal: 'aal3',
      }),
    };
  };
  expect(await runChecks(stepUpProviderChecks({ create, maxAal: 'aal3' }))).toMatchObject({
    failed: 0,
    skipped: 1,
  });
});

test('an adapter that does not answer fails after the time-out, and is disposed of', async () => {
  const [stuck, dispose] = [{ start: never }, vi.fn()];
  const report = await runChecks([first({ create: () => stuck, dispose })]);
  expect(formatReport(report)).toMatch(/^FAIL SESSION-1: .*\n.*20 ms.*start\(.*timed out/);
  expect(dispose.mock.calls).toEqual([[stuck]]);
});

test('neither create nor dispose nor an endless list can hang a check', async () => {
  const dispose = vi.fn();
  let arrive = (_: unknown) => {};
  await expect(
    first({ create: () => new Promise((resolve) => (arrive = resolve)), dispose }).run(),
  ).rejects.toThrow('20 ms');
  arrive('late');
  await vi.waitFor(() => expect(dispose).toHaveBeenCalledWith('late'));
  await expect(first({ dispose: never }).run()).rejects.toThrow(/^SESSION-1: .*dispose.*20 ms/);

  async function* describeForSubject(): AsyncIterable<any> {
    for (;;) yield null;
  }
  const lists = sessionRegistryChecks({
    create: () => ({ ...new MemorySessionRegistry(), describeForSubject }),
  }).at(-1)!;
  await expect(lists.run()).rejects.toThrow('5000');
});

test('the first fault is the one reported, with its cause', async () => {
  const error = new Error('no server');
  const fail = () => Promise.reject(error);
  await expect(first({ create: fail }).run()).rejects.toMatchObject({
    message: expect.stringMatching(/^SESSION-1: .*create.*no server/),
    cause: error,
  });
  await expect(first({ dispose: fail }).run()).rejects.toThrow('no server');
  await expect(first({ create: () => ({ start: async () => 'id' }), dispose: fail }).run()).rejects.toThrow(
    /start.*SessionRef/,
  );
});

test('a bad harness is refused at once', () => {
  const create: any = () => null;
  const bad = [
    () => first({ create: undefined }),
    () => first({ timeoutMs: Infinity }),
    () => first({ secondInstance: {} }),
    () => first({ maxSessions: 0 }),
    () => factorVerifierChecks({ create } as any),
    () => authorizationEngineChecks({ create, offers: ['role' as any] }),
  ];
  expect(bad.flatMap(refusedPaths)).toEqual([
    'harness',
    'timeoutMs',
    'harness',
    'maxSessions',
    'harness',
    'offers.0',
  ]);
});

test('a report says what a cap on sessions, or a missing restoreBackend, leaves untested', async () => {
  const checks = sessionRegistryChecks({
    create: ({ clock }) => new MemorySessionRegistry({ clock }),
    breakBackend: (registry) => registry.breakBackend(),
    maxSessions: 5,
  });
  const report = formatReport(await runChecks(checks));
  for (const part of ['secondInstance', 'maxSessions', 'restoreBackend'])
    expect(report).toMatch(new RegExp(`^note .*${part}`, 'm'));
});

test('a failure names the call, its input and its result, and shows only the ends of an id', async () => {
  const ids: string[] = [];
  async function messageOf(
    name: string,
    members: (registry: MemorySessionRegistry) => object,
    isSpread = false,
  ) {
    const checks = sessionRegistryChecks({
      create({ clock }) {
        const registry = new MemorySessionRegistry({ clock });
        const start: typeof registry.start = (...args) =>
          registry.start(...args).then((one) => (ids.push(one.id), one));
        return { ...registry, start, registry, ...(!isSpread && members(registry)) };
      },
      ...(isSpread && { secondInstance: (one) => ({ ...one, ...members(one.registry) }) }),
    });
    return (await runChecks(checks.filter((check) => check.name.includes(name)))).results[0]!.message!;
  }
  const messages = [
    await messageOf('can be repeated', () => ({
      revokeSession: () => Promise.reject(new Error('syntax error')),
    })),
    await messageOf('can be repeated', () => ({ active: async () => 1 })),
    await messageOf('can be repeated', () => ({ active: async () => false }), true),
  ];
  expect(messages).toEqual([
    expect.stringMatching(/revokeSession\("sid_…\w{4}", "logout"\).*syntax error/),
    expect.stringMatching(/active\("sid_…\w{4}"\), which returned 1/),
    expect.stringMatching(/active\("sid_…\w{4}"\), got true from one, and false from the other/),
  ]);
  expect(ids.filter((id) => messages.join().includes(id))).toEqual([]);
});

test('the parts of a harness get the very adapter that create returned', async () => {
  const made = new Set<unknown>();
  const breakBackend = vi.fn((registry: MemorySessionRegistry) =>
    made.has(registry) ? registry.breakBackend() : expect.fail(),
  );
  const create = ({ clock }: any) =>
    [...made.add(new MemorySessionRegistry({ clock }))].at(-1) as MemorySessionRegistry;
  expect((await runChecks(sessionRegistryChecks({ create, breakBackend }))).failed).toBe(0);
  expect(breakBackend).toHaveBeenCalled();
});
