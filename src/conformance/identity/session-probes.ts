import {
  SessionMeta,
  SessionRef,
  type SessionMetaOptions,
  type SessionRegistry,
  type SubjectRef,
} from '../../contracts/index.js';
import type { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { collect, expectMembers, expectSame, expectValue } from '../kit/expect.js';
import { ADA, SECOND } from '../kit/probes.js';

export async function start(
  registry: SessionRegistry,
  meta: SessionMetaOptions = {},
  subject = ADA,
): Promise<SessionRef> {
  return expectValue('the result of start', await registry.start(subject, new SessionMeta(meta)), SessionRef);
}

export async function expectActive(
  registry: SessionRegistry,
  session: SessionRef,
  active: boolean,
  when: string,
): Promise<void> {
  expectSame(`active ${when}`, await registry.active(session.id), active);
}

/** Moves the clock to the moment before `seconds` have passed, and then to the moment itself. */
export async function expectDeathIn(
  registry: SessionRegistry,
  session: SessionRef,
  clock: ManualClock,
  seconds: number,
  what: string,
): Promise<void> {
  clock.advance(seconds * SECOND - 1);
  await expectActive(registry, session, true, `1 ms before ${what}`);
  clock.advance(1);
  await expectActive(registry, session, false, `at ${what}`);
}

export async function expectListed(
  registry: SessionRegistry,
  subject: SubjectRef,
  sessions: readonly SessionRef[],
  when: string,
): Promise<void> {
  const listed = (await collect(registry.listForSubject(subject))).map(
    (item) => expectValue('a listed item', item, SessionRef).id,
  );
  const ids = sessions.map(({ id }) => id);
  const label = (id: string): string => (ids.includes(id) ? 'a live session' : 'a dead or foreign session');
  expectMembers(`the list of "${String(subject)}" ${when}`, listed, ids, label);
}

/** Gives a session of ADA in each of the ways of being dead. It moves the clock, and shows `whileLive` each live one. */
export async function deadSessions(
  registry: SessionRegistry,
  clock: ManualClock,
  meta: SessionMetaOptions,
  whileLive: (session: SessionRef) => Promise<unknown>,
): Promise<[how: string, session: SessionRef][]> {
  const revoked = await start(registry, meta);
  const idle = await start(registry, { ...meta, idleTimeout: 10 });
  const old = await start(registry, { ...meta, absoluteTimeout: 10 });
  clock.advance(10 * SECOND - 1);
  for (const session of [revoked, idle, old]) await whileLive(session);
  await registry.revokeSession(revoked.id, 'logout');
  clock.advance(1);
  return [
    ['a revoked session', revoked],
    ['a session at its idle timeout', idle],
    ['a session at its absolute timeout', old],
    ['an unknown session', new SessionRef('no-such-session-0123456789')],
  ];
}
