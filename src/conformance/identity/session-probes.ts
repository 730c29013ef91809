import {
  SessionMeta,
  SessionRef,
  type SessionMetaOptions,
  type SessionRegistry,
  type SubjectRef,
} from '../../contracts/index.js';
import type { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { collect, expectMembers, expectSame, expectValue } from '../kit/expect.js';
import { ADA, MANY, SECOND, times } from '../kit/probes.js';
import { inWaves } from '../kit/schedules.js';
import type { AnyRegistry, Listing } from './any-sessions.js';

export async function start(
  registry: AnyRegistry,
  meta: SessionMetaOptions = {},
  subject = ADA,
): Promise<SessionRef> {
  return expectValue('the result of start', await registry.start(subject, new SessionMeta(meta)), SessionRef);
}

export async function expectActive(
  registry: AnyRegistry,
  session: SessionRef,
  active: boolean,
  when: string,
): Promise<void> {
  expectSame(`active ${when}`, await registry.active(session.id), active);
}

/** Moves the clock to the moment before `seconds` have passed, and then to the moment itself. */
export async function expectDeathIn(
  registry: AnyRegistry,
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
  expectMembers(`listForSubject for "${String(subject)}" ${when}`, listed, ids, label);
}

export const BY_ID: Listing<SessionRegistry> = {
  member: 'listForSubject',
  list: (registry, subject) => registry.listForSubject(subject),
  expect: expectListed,
};

/** Starts as many sessions of ADA as `maxSessions` allows, up to more than a page. Between them lie others that last a second. */
export async function crowd(registry: AnyRegistry, maxSessions: number): Promise<SessionRef[]> {
  // The first 120 are all brief, which leaves a page with no live session.
  const isBrief = times(
    Math.min(maxSessions, 120 + MANY * 1.2),
    (index) => maxSessions > MANY && (index < 120 || index % 6 === 1),
  );
  const sessions = await inWaves(isBrief, (brief) => start(registry, brief ? { idleTimeout: 1 } : {}));
  return sessions.filter((_, index) => isBrief[index] === false);
}
