import {
  aalSatisfies,
  SessionMeta,
  SessionRef,
  SubjectRef,
  type Aal,
  type Clock,
  type SessionRegistry,
} from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { randomId } from './random-id.js';
import { readSeed } from './seed.js';

interface Session {
  readonly subject: SubjectRef;
  readonly meta: SessionMeta;
  readonly startedAt: number;
  touchedAt: number;
  aal: Aal;
}

/**
 * A `SessionRegistry` for tests.
 *
 * @sealed
 */
export class MemorySessionRegistry implements SessionRegistry {
  /** Starts a session. */
  readonly start: SessionRegistry['start'];
  /** Records activity. */
  readonly touch: SessionRegistry['touch'];
  /** Whether a session is live. */
  readonly active: SessionRegistry['active'];
  /** Ends one session. */
  readonly revokeSession: SessionRegistry['revokeSession'];
  /** Ends a subject's sessions. */
  readonly revokeAllForSubject: SessionRegistry['revokeAllForSubject'];
  /** A subject's live sessions. */
  readonly listForSubject: SessionRegistry['listForSubject'];
  /** The level of a subject's live session, or `null` for any other. */
  readonly aalOf: (subject: SubjectRef, session: SessionRef) => Aal | null;
  /** Raises a live session to `aal`, if that is higher than its own. */
  readonly raiseAal: (session: SessionRef, aal: Aal) => void;
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;

  /** The default clock is the system's. */
  constructor(options: { readonly clock?: Clock | undefined } = {}) {
    const { clock = Date } = readSeed(options, ['clock']);
    const sessions = new Map<string, Session>();
    let broken = false;

    function store(): Map<string, Session> {
      if (broken) throw new Error('the session store is down');
      return sessions;
    }

    function live(id: string): Session | undefined {
      const session = broken ? undefined : sessions.get(id);
      if (session === undefined) return undefined;
      const { meta, startedAt, touchedAt } = session;
      const end = Math.min(touchedAt + meta.idleTimeout * 1000, startedAt + meta.absoluteTimeout * 1000);
      return clock.now() < end ? session : undefined;
    }

    const idsOf = (subject: SubjectRef): string[] =>
      [...store()].filter(([, session]) => session.subject.equals(subject)).map(([id]) => id);

    this.start = async (subject, meta) => {
      const [id, now] = [randomId('sid_'), clock.now()];
      const { aal } = readValue(SessionMeta, meta, 'meta');
      store().set(id, {
        subject: readValue(SubjectRef, subject, 'subject'),
        meta,
        aal,
        startedAt: now,
        touchedAt: now,
      });
      return new SessionRef(id);
    };
    this.touch = async ({ id }) => {
      const session = store().has(id) ? live(id) : undefined;
      if (session !== undefined) session.touchedAt = clock.now();
    };
    this.active = async (id) => live(id) !== undefined;
    this.revokeSession = async (id) => {
      store().delete(readString(id, 'sessionId'));
    };
    this.revokeAllForSubject = async (subject) => {
      for (const id of idsOf(subject)) sessions.delete(id);
    };
    this.listForSubject = async function* (subject) {
      for (const id of idsOf(subject)) if (live(id) !== undefined) yield new SessionRef(id);
    };
    this.aalOf = (subject, { id }) => {
      const session = live(id);
      return session?.subject.equals(subject) === true ? session.aal : null;
    };
    this.raiseAal = ({ id }, aal) => {
      const session = live(id);
      if (session !== undefined && aalSatisfies(aal, session.aal)) session.aal = aal;
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}
