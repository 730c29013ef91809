import { SessionRef, type RotatingSessionStore, type SessionRegistry } from '../../contracts/index.js';
import { isStore } from '../identity/store-probes.js';
import type { StepUpAdapters } from './step-up-probes.js';

/**
 * Returns the adapters with each session's id replaced by its latest one, as a browser updates its cookie. A check
 * can then name a session by its first id, and a replay fails for its own reason, and not because the id is old.
 */
export function withCookieJar({ sessions, assurance, stepUp }: StepUpAdapters): StepUpAdapters {
  const jar = new Map<string, string>();
  const latestId = (id: string): string => jar.get(id) ?? id;
  const latest = ({ id }: SessionRef): SessionRef => new SessionRef(latestId(id));

  const registry: SessionRegistry & Partial<RotatingSessionStore> = {
    start: (subject, meta) => sessions.start(subject, meta),
    touch: (session) => sessions.touch(latest(session)),
    active: (id) => sessions.active(latestId(id)),
    revokeSession: (id, reason) => sessions.revokeSession(latestId(id), reason),
    revokeAllForSubject: (subject, reason) => sessions.revokeAllForSubject(subject, reason),
    ...(isStore(sessions) && {
      find: (id) => sessions.find(latestId(id)),
      describeForSubject: (subject) => sessions.describeForSubject(subject),
      revokeByHandle: (...args) => sessions.revokeByHandle(...args),
    }),
  };
  return {
    sessions: registry,
    assurance: {
      currentAal: (subject, session) => assurance.currentAal(subject, latest(session)),
      supports: (target) => assurance.supports(target),
    },
    stepUp: {
      require: (subject, purpose, session) => stepUp.require(subject, purpose, latest(session)),
      async complete(answer) {
        const result = await stepUp.complete({ ...answer, session: latest(answer.session) });
        if (result.newSession instanceof SessionRef) jar.set(answer.session.id, result.newSession.id);
        return result;
      },
    },
  };
}
