import {
  Aal,
  SessionMeta,
  type SessionRef,
  type SessionRegistry,
  type SubjectRef,
} from '../../contracts/index.js';
import type { ManualClock } from '../../internal/test-aids/manual-clock.js';
import { ADA, BOB, SECOND } from '../kit/probes.js';
import { settle } from '../kit/schedules.js';
import { diceOf, type Dice, type Move } from '../kit/walk.js';
import type { SessionLimit } from './session-harness.js';
import { start } from './session-probes.js';

/** A session as the rules say that it is. Times are epoch milliseconds. */
export interface Modelled {
  readonly name: string;
  readonly session: SessionRef;
  readonly subject: SubjectRef;
  readonly meta: SessionMeta;
  readonly startedAt: number;
  touchedAt: number;
  isRevoked: boolean;
}

/** Random logins, touches and revocations, with a model of what they leave. A suite adds its own moves and comparison. */
export interface SessionWalk {
  readonly dice: Dice;
  readonly moves: readonly Move[];
  /** The last few sessions, live or dead. */
  readonly recent: () => Modelled[];
  readonly liveOf: (subject: SubjectRef) => Modelled[];
  readonly isLive: (one: Modelled) => boolean;
}

export async function sessionWalk(
  registry: SessionRegistry,
  { clock, maxSessions }: SessionLimit & { readonly clock: ManualClock },
): Promise<SessionWalk> {
  const dice = diceOf(1);
  const all: Modelled[] = [];
  const recent = (): Modelled[] => all.slice(-6);
  const ownedBy = (subject: SubjectRef): Modelled[] => all.filter((one) => one.subject === subject);
  const isLive = ({ isRevoked, meta, startedAt, touchedAt }: Modelled): boolean =>
    !isRevoked &&
    clock.now() < Math.min(touchedAt + meta.idleTimeout * SECOND, startedAt + meta.absoluteTimeout * SECOND);

  async function logIn(): Promise<string> {
    const subject = dice.pick([ADA, ADA, BOB]);
    const options = {
      aal: dice.pick(Object.values(Aal)),
      organizationId: dice.pick([null, 'org_1', 'org_2']),
      idleTimeout: dice.pick([20, 60, 3600]),
      absoluteTimeout: dice.pick([40, 90, 7200]),
    };
    // Under a cap, `start` ends the oldest.
    const oldest = ownedBy(subject).at(-Math.min(maxSessions, 1e9));
    if (oldest !== undefined) oldest.isRevoked = true;
    const [name, now] = [`session ${all.length + 1}`, clock.now()];
    all.push({
      name,
      session: await start(registry, options, subject),
      subject,
      meta: new SessionMeta(options),
      startedAt: now,
      touchedAt: now,
      isRevoked: false,
    });
    return `start ${name} of "${String(subject)}" for ${options.idleTimeout} s idle and ${options.absoluteTimeout} s in all`;
  }
  async function touch(): Promise<string> {
    const one = dice.pick(recent());
    if (!isLive(one))
      return settle(() => registry.touch(one.session)).then(() => `touch the dead ${one.name}`);
    await registry.touch(one.session);
    one.touchedAt = clock.now();
    return `touch ${one.name}`;
  }
  async function revoke(): Promise<string> {
    const one = dice.pick(recent());
    const isAll = dice.below(4) === 0;
    await (isAll
      ? registry.revokeAllForSubject(one.subject, 'offboarded')
      : registry.revokeSession(one.session.id, 'logout'));
    for (const ended of isAll ? ownedBy(one.subject) : [one]) ended.isRevoked = true;
    return isAll ? `revoke all of "${String(one.subject)}"` : `revoke ${one.name}`;
  }
  async function wait(): Promise<string> {
    const seconds = dice.pick([1, 5, 10, 19, 30]);
    clock.advance(seconds * SECOND);
    return `wait ${seconds} s`;
  }

  await logIn();
  return {
    dice,
    moves: [logIn, logIn, touch, touch, touch, revoke, wait, wait, wait],
    recent,
    isLive,
    liveOf: (subject) => ownedBy(subject).filter(isLive),
  };
}
