// Every way in which a session ends. An adapter can be right for one of them, and wrong for another.
import type { SessionMetaOptions, SessionRef, SessionRegistry } from '../../contracts/index.js';
import type { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { ADA, SECOND } from '../kit/probes.js';
import type { SessionLimit } from './session-harness.js';
import { start } from './session-probes.js';
import { isStore } from './store-probes.js';

/** The calls that end a session of ADA. Each is given the session first, so that it can look up its handle before a race. */
export function revocations(
  registry: SessionRegistry,
): [name: string, aim: (session: SessionRef) => Promise<() => Promise<unknown>>][] {
  const ways: ReturnType<typeof revocations> = [
    ['revokeAllForSubject', async () => () => registry.revokeAllForSubject(ADA, 'offboarded')],
    [
      'revokeSession',
      async ({ id }) =>
        () =>
          registry.revokeSession(id, 'logout'),
    ],
  ];
  if (!isStore(registry)) return ways;
  const byHandle = async ({ id }: SessionRef): Promise<() => Promise<unknown>> => {
    const info = await registry.find(id);
    return () => registry.revokeByHandle(ADA, info?.handle ?? '', 'logout');
  };
  return [...ways, ['revokeByHandle', byHandle]];
}

/** A revoked session of ADA for each way of revoking one. */
export async function revokedSessions(
  registry: SessionRegistry,
  meta: SessionMetaOptions = {},
): Promise<{ session: SessionRef; how: string }[]> {
  const revoked = [];
  // The widest revocation goes first, or it would hide a failure to read the narrower ones.
  for (const [name, aim] of revocations(registry)) {
    const session = await start(registry, meta);
    const revoke = await aim(session);
    await revoke();
    revoked.push({ session, how: `after ${name}` });
  }
  return revoked;
}

/** A session of ADA in its last millisecond. */
export interface Doomed {
  readonly session: SessionRef;
  /** Such as `after revokeSession`. */
  readonly how: string;
  /** Ends it. If her limit allows it, ADA then logs in again, which must not bring it back; that gives her live sessions. */
  readonly end: () => Promise<SessionRef[]>;
}

/** Runs a probe once for each ending. It moves the clock. */
export async function eachEnding(
  registry: SessionRegistry,
  { clock, maxSessions }: SessionLimit & { readonly clock: ManualClock },
  probe: (doomed: Doomed) => Promise<void>,
  meta: SessionMetaOptions = {},
): Promise<void> {
  const ways = [
    ...revocations(registry).map(([name, aim]) => ({ how: `after ${name}`, limit: {}, aim })),
    { how: 'at the idle timeout', limit: { idleTimeout: 10 }, aim: null },
    { how: 'at the absolute timeout', limit: { absoluteTimeout: 10 }, aim: null },
    {
      how: 'at the absolute timeout, though touched',
      limit: { idleTimeout: 8, absoluteTimeout: 10 },
      aim: null,
    },
  ];
  for (const { how, limit, aim } of ways) {
    const session = await start(registry, { ...meta, ...limit });
    const revoke = await aim?.(session);
    clock.advance(5 * SECOND);
    if (how.endsWith('touched')) await registry.touch(session);
    clock.advance(5 * SECOND - 1);
    const later: SessionRef[] = [];
    async function end(): Promise<SessionRef[]> {
      await revoke?.();
      clock.advance(1);
      if (maxSessions > 1) later.push(await start(registry, meta));
      return later;
    }
    await probe({ session, how, end });
    for (const { id } of later) await registry.revokeSession(id, 'logout');
  }
}
