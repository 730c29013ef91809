import { readAal, readSubject } from '../common/readers.js';
import {
  Aal,
  isAal,
  SessionInfo,
  SessionMeta,
  SessionRef,
  SubjectRef,
  type Clock,
  type RotatingSessionStore,
  type SessionRegistry,
} from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readSeed } from './seed.js';

interface Session {
  id: string;
  replacedId?: string;
  readonly handle: string;
  readonly subject: SubjectRef;
  readonly meta: SessionMeta;
  readonly startedAt: number;
  readonly raisedAt: { aal2?: Date; aal3?: Date };
  touchedAt: number;
}

/**
 * A `RotatingSessionStore` for tests, and so also a `SessionRegistry`.
 *
 * @sealed
 */
export class MemorySessionRegistry implements RotatingSessionStore {
  /** Starts a session. */
  readonly start: SessionRegistry['start'];
  /** Records activity. */
  readonly touch: SessionRegistry['touch'];
  /** Returns whether a session is live. */
  readonly active: SessionRegistry['active'];
  /** Ends one session. */
  readonly revokeSession: SessionRegistry['revokeSession'];
  /** Ends a subject's sessions. */
  readonly revokeAllForSubject: SessionRegistry['revokeAllForSubject'];
  /** Returns a live session, or `null`. */
  readonly find: RotatingSessionStore['find'];
  /** Records a step-up. */
  readonly raise: RotatingSessionStore['raise'];
  /** Yields a description of each of a subject's live sessions. */
  readonly describeForSubject: RotatingSessionStore['describeForSubject'];
  /** Ends one of a subject's sessions. */
  readonly revokeByHandle: RotatingSessionStore['revokeByHandle'];
  /** Records activity, and returns a live session or `null`. */
  readonly resume: RotatingSessionStore['resume'];
  /** Replaces the id of a live session. */
  readonly rotate: RotatingSessionStore['rotate'];
  /** Returns the AAL of a live session of the subject, or `null` for any other session. */
  readonly aalOf: (subject: SubjectRef, session: SessionRef) => Aal | null;
  /** Records a step-up as `raise` does, but synchronously and by the session's id. */
  readonly raiseAal: (session: SessionRef, aal: Aal) => void;
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;

  /** Uses the system clock unless you pass another. */
  constructor(options: { readonly clock?: Clock | undefined } = {}) {
    const { clock = Date } = readSeed(options, ['clock']);
    const sessions = new Map<string, Session>();
    let broken = false;

    function store(): Map<string, Session> {
      if (broken) throw new Error('the session store is down');
      return sessions;
    }

    function isLive({ meta, startedAt, touchedAt }: Session): boolean {
      return (
        clock.now() < Math.min(touchedAt + meta.idleTimeout * 1000, startedAt + meta.absoluteTimeout * 1000)
      );
    }

    function live(id: string): Session | undefined {
      const session = store().get(id);
      return session !== undefined && isLive(session) ? session : undefined;
    }

    const liveOrDown = (id: string): Session | undefined => (broken ? undefined : live(id));
    const ownedBy = (subject: SubjectRef): Session[] => {
      const owner = readSubject(subject, 'subject');
      return [...store().values()].filter((session) => session.subject.equals(owner));
    };
    const byHandle = (subject: SubjectRef, handle: string): Session | undefined =>
      ownedBy(subject).find((session) => session.handle === handle);

    function note(session: Session, aal: Aal): void {
      if (aal !== Aal.AAL1) session.raisedAt[aal] = new Date(clock.now());
    }

    this.start = async (subject, meta) => {
      const [id, now] = [newId('sid'), clock.now()];
      store().set(id, {
        id,
        handle: newId('hdl'),
        meta: readValue(SessionMeta, meta, 'meta'),
        subject: readSubject(subject, 'subject'),
        startedAt: now,
        raisedAt: {},
        touchedAt: now,
      });
      return new SessionRef(id);
    };
    this.touch = async ({ id }) => {
      const session = live(id);
      if (session !== undefined) session.touchedAt = clock.now();
    };
    this.active = async (id) => liveOrDown(id) !== undefined;
    this.revokeSession = async (id) => {
      if (/^hdl_[\da-f]{32}$/.test(readString(id, 'sessionId')))
        refuse('sessionId', 'a session’s id', 'a handle, which revokeByHandle accepts');
      if (store().delete(id)) return;
      for (const session of sessions.values()) if (session.replacedId === id) sessions.delete(session.id);
    };
    this.revokeAllForSubject = async (subject) => {
      for (const { id } of ownedBy(subject)) sessions.delete(id);
    };
    this.find = async (id) => {
      const session = live(id);
      return session === undefined ? null : infoOf(session);
    };
    this.raise = async (subject, handle, aal) => {
      readAal(aal, 'aal');
      const session = byHandle(subject, handle);
      if (session === undefined || !isLive(session)) return null;
      note(session, aal);
      return infoOf(session);
    };
    this.describeForSubject = async function* (subject) {
      yield* ownedBy(subject).filter(isLive).map(infoOf);
    };
    this.revokeByHandle = async (subject, handle) => {
      const session = byHandle(subject, readString(handle, 'handle'));
      if (session !== undefined) sessions.delete(session.id);
    };
    this.resume = async (id) => {
      const session = live(id);
      if (session === undefined) return null;
      session.touchedAt = clock.now();
      return infoOf(session);
    };
    this.rotate = async (id) => {
      const session = live(id);
      if (session === undefined) return null;
      sessions.delete(id);
      Object.assign(session, { id: newId('sid'), replacedId: id });
      sessions.set(session.id, session);
      return new SessionRef(session.id);
    };
    this.aalOf = (subject, { id }) => {
      const session = liveOrDown(id);
      return session?.subject.equals(subject) === true ? infoOf(session).aal : null;
    };
    this.raiseAal = ({ id }, aal) => {
      const session = liveOrDown(id);
      if (session !== undefined && isAal(aal)) note(session, aal);
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}

function newId(kind: string): string {
  return `${kind}_${crypto.randomUUID().replaceAll('-', '')}`;
}

function infoOf({ handle, subject, meta, startedAt, touchedAt, raisedAt }: Session): SessionInfo {
  const times = { startedAt: new Date(startedAt), lastActiveAt: new Date(touchedAt), raisedAt };
  return new SessionInfo({ handle, subject, meta, ...times });
}
