import {
  SessionMeta,
  SessionRef,
  type SessionMetaOptions,
  type SessionRegistry,
} from '../../contracts/index.js';
import type { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA, MANY, SECOND, times } from '../kit/probes.js';
import { inWaves } from '../kit/schedules.js';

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

/** Starts as many sessions of ADA as `maxSessions` allows, up to more than a page. Between them lie others that last a second. */
export async function crowd(registry: SessionRegistry, maxSessions: number): Promise<SessionRef[]> {
  // The first 120 are all brief, which leaves a page with no live session.
  const isBrief = times(
    Math.min(maxSessions, 120 + MANY * 1.2),
    (index) => maxSessions > MANY && (index < 120 || index % 6 === 1),
  );
  const sessions = await inWaves(isBrief, (brief) => start(registry, brief ? { idleTimeout: 1 } : {}));
  return sessions.filter((_, index) => isBrief[index] === false);
}
