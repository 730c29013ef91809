// Adapters that are right in one process, and wrong in two. Each is a layer of its own over a sound, shared back end.
import * as kit from 'iam-contracts/conformance';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import * as memory from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { ciphers, keys } from './faults/crypto.js';
import { stores } from './faults/store.js';
import { factors } from './faults/factors.js';
import type { Faulty } from './faults/faulty.js';
import { signers } from './faults/signers.js';

type Suite = (adapt: (harness: any) => any) => readonly kit.Check[];
type Layer = (shared: any, context: any) => object;

const soundOf =
  ({ checks }: Faulty): Suite =>
  (adapt) =>
    checks(() => false, adapt);
const sessions: Suite = (adapt) =>
  kit.rotatingSessionStoreChecks(
    adapt({ create: ({ clock }: any) => new memory.MemorySessionRegistry({ clock }) }),
  );
const challenges: Suite = (adapt) =>
  kit.challengeStoreChecks(adapt({ create: ({ clock }: any) => new memory.MemoryChallengeStore({ clock }) }));
const passkeys: Suite = (adapt) =>
  kit.challengeFactorChecks(
    adapt({
      create: () => new memory.MemoryChallengeFactor(),
      enrol: (factor: any, subject: any) => factor.enrol(subject),
      prove: (factor: any, subject: any, options: any) => factor.prove(subject, options),
    }),
  );

function platform(
  { clock, verifier = { verify: vi.fn() } }: any,
  store = new memory.MemorySessionRegistry({ clock }),
) {
  const challenges = new memory.MemoryChallengeStore({ clock });
  const stepUp = createStepUpFlow({
    sessions: store,
    challenges,
    factor: verifier,
    method: 'totp',
    clock,
  });
  return { sessions: store, assurance: createAssuranceProvider({ sessions: store }), stepUp };
}
const assurance: Suite = (adapt) =>
  kit.assuranceProviderChecks(adapt({ create: (context: any) => platform(context) }));
const stepUp: Suite = (adapt) =>
  kit.stepUpProviderChecks(adapt({ create: (context: any) => platform(context) }));

/** Caches one read until the time moves, or until a write of this instance. */
const caching =
  (read: string, ...writes: string[]): Layer =>
  (shared, { clock }) => {
    const cache = new Map<string, unknown>();
    const write =
      (name: string) =>
      async (...args: unknown[]) => {
        cache.clear();
        return shared[name](...args).finally(() => cache.clear());
      };
    async function cached(...args: unknown[]) {
      const key = JSON.stringify([args, clock.now()]);
      return cache.get(key) ?? cache.set(key, await shared[read](...args)).get(key);
    }
    return { ...Object.fromEntries(writes.map((name) => [name, write(name)])), [read]: cached };
  };

/** Runs one member's calls in turn, within this instance. */
function queued(run: (...args: any[]) => Promise<unknown>) {
  let last: Promise<unknown> = Promise.resolve();
  return (...args: unknown[]) => (last = last.catch(() => null).then(() => run(...args)));
}

const REVOCATIONS = ['revokeSession', 'revokeAllForSubject', 'revokeByHandle'];

const FAULTS: [string, string, Suite, Layer][] = [
  ['a cache of live sessions', 'SESSION-8', sessions, caching('active', 'touch', ...REVOCATIONS)],
  [
    'a cache of infos',
    'SESSIONSTORE-3',
    sessions,
    (shared) => {
      const raised = new Map<string, unknown>();
      return {
        raise: async (subject: any, handle: string, aal: any) => {
          const info = await shared.raise(subject, handle, aal);
          if (info && aal !== 'aal1') raised.set(handle, true);
          return info;
        },
        find: async (id: string) => {
          const info = await shared.find(id);
          return info && !raised.has(info.handle) ? new info.constructor({ ...info, raisedAt: null }) : info;
        },
      };
    },
  ],
  [
    'an index of a subject’s sessions',
    'SESSION-11',
    sessions,
    (shared) => {
      const index: [string, string][] = [];
      return {
        start: (subject: any, meta: any) =>
          shared
            .start(subject, meta)
            .then((session: any) =>
              shared
                .find(session.id)
                .then(({ handle }: any) => (index.push([String(subject), handle]), session)),
            ),
        revokeAllForSubject: (subject: any) =>
          Promise.all(
            index
              .filter(([owner]) => owner === String(subject))
              .map(([, handle]) => shared.revokeByHandle(subject, handle)),
          ),
      };
    },
  ],
  [
    'a table of levels',
    'ASSURANCE-1',
    assurance,
    (shared) => {
      const own = new Set<string>();
      const start = (subject: any, meta: any) =>
        shared.sessions.start(subject, meta).then((session: any) => (own.add(session.id), session));
      const currentAal = async (subject: any, session: any) =>
        own.has(session.id) ? shared.assurance.currentAal(subject, session) : 'aal1';
      return { sessions: { ...shared.sessions, start }, assurance: { ...shared.assurance, currentAal } };
    },
  ],
  ['a table of challenges', 'STEPUP-1', stepUp, (shared, context) => platform(context, shared.sessions)],
  ['a cache of entries', 'CHALLENGESTORE-1', challenges, caching('get', 'put', 'increment', 'delete')],
  [
    'a lock around a code',
    'FACTOR-2',
    (adapt) => factors.checks((fault) => fault === 'notes the step after a round trip', adapt),
    (shared) => ({ verify: queued(shared.verify) }),
  ],
  [
    'a list of open states',
    'CHALLENGEFACTOR-3',
    passkeys,
    (shared) => {
      const open = new Set<string>();
      return {
        begin: (subject: any) => shared.begin(subject).then((begun: any) => (open.add(begun.state), begun)),
        finish: async (subject: any, payload: any, state: string) =>
          open.has(state) && shared.finish(subject, payload, state),
      };
    },
  ],
  [
    'a list of wrapped keys',
    'KEY-1',
    soundOf(keys),
    (shared) => {
      const own = new Set<string>();
      return {
        wrapDataKey: (key: any) =>
          shared.wrapDataKey(key).then((wrapped: any) => (own.add(wrapped.ciphertext), wrapped)),
        generateDataKey: () =>
          shared.generateDataKey().then((key: any) => (own.add(key.wrapped.ciphertext), key)),
        unwrapDataKey: async (wrapped: any) =>
          own.has(wrapped.ciphertext) ? shared.unwrapDataKey(wrapped) : expect.fail(),
      };
    },
  ],
  ['a cache of secrets', 'CIPHER-4', soundOf(ciphers), caching('decrypt', 'shred')],
  [
    'a cache of public keys',
    'TOKEN-5',
    soundOf(signers),
    (shared) => {
      let published: unknown;
      return {
        jwks: async () => (published ??= await shared.jwks()),
        rotate: () => ((published = undefined), shared.rotate()),
      };
    },
  ],
  [
    'a lock on an email',
    'STORE-3',
    (adapt) => stores.checks((fault) => fault === 'takes no lock', adapt),
    (shared) => ({ transaction: queued(shared.transaction) }),
  ],
];

const over = (layer: Layer, isSpread: boolean) => (harness: any) => {
  const instance = (shared: any, context: unknown) => ({ ...shared, ...layer(shared, context), shared });
  return {
    ...harness,
    create: (context: unknown) => instance(harness.create(context), context),
    ...(isSpread && {
      secondInstance: async ({ shared }: any, context: unknown) => instance(shared, context),
    }),
  };
};
const failures = async (checks: readonly kit.Check[]) =>
  (await kit.runChecks(checks)).results.filter(({ status }) => status === 'failed');

test.each(FAULTS)(
  '%s inside one process passes alone, and fails %s on two',
  async (_, rule, suite, layer) => {
    expect(await failures(suite(over(layer, false)))).toEqual([]);
    expect((await failures(suite(over(layer, true)))).map((failure) => failure.rule)).toContain(rule);
  },
);

test.each(
  Object.entries({
    sessions,
    assurance,
    stepUp,
    challenges,
    passkeys,
    factors: soundOf(factors),
    keys: soundOf(keys),
    ciphers: soundOf(ciphers),
    signers: soundOf(signers),
    stores: soundOf(stores),
  }),
)('sound %s pass on two instances, and only a report on one has a note', async (_, suite) => {
  const report = await kit.runChecks(suite(over(() => ({}), true)));
  expect([report.failed, kit.formatReport(report)]).toEqual([
    0,
    expect.not.stringContaining('secondInstance'),
  ]);
  expect(suite((harness) => harness).map(({ note }) => note)).toContainEqual(
    expect.stringContaining('no secondInstance'),
  );
});

test('a class with private fields is spread, and only the first instance is disposed of', async () => {
  class Store {
    readonly #shared;
    constructor(shared: memory.MemoryChallengeStore) {
      this.#shared = shared;
    }
    put(key: string, value: string, expiresAt: number) {
      return this.#shared.put(key, value, expiresAt);
    }
    get(key: string) {
      return this.#shared.get(key);
    }
    twin() {
      return new Store(this.#shared);
    }
  }
  const [first, dispose] = [
    new Store(new memory.MemoryChallengeStore({ clock: new memory.ManualClock() })) as any,
    vi.fn(),
  ];
  const [check] = kit.challengeStoreChecks({
    create: () => first,
    secondInstance: (store) => store.twin(),
    dispose,
  });
  await check!.run();
  expect(dispose.mock.calls.map(([adapter]) => adapter === first)).toEqual([true]);
  await expect(
    kit.challengeStoreChecks({ create: () => first, secondInstance: (): any => undefined })[0]!.run(),
  ).rejects.toThrow('secondInstance');
});
