import type { Aal, Clock, RotatingSessionStore, SessionRef, SubjectRef } from 'iam-contracts';
import { MemorySessionRegistry } from 'iam-contracts/testing';

/** Sound sessions, with a table of levels beside them that the faults can get wrong. All ids of a session share a row. */
export function platform(clock: Clock) {
  const registry = new MemorySessionRegistry({ clock });
  const rows = new Map<string, { id: string; subject: SubjectRef; aal: Aal; revived?: boolean }>();
  const sessions: RotatingSessionStore = {
    ...registry,
    active: async (id) => rows.get(id)?.revived ?? registry.active(id),
    async start(subject, meta) {
      const session = await registry.start(subject, meta);
      rows.set(session.id, { id: session.id, subject, aal: meta.aal });
      return session;
    },
    async rotate(old) {
      const session = await registry.rotate(old);
      if (session) rows.set(session.id, Object.assign(rows.get(old)!, { id: session.id }));
      return session;
    },
  };
  const levelOf = (subject: SubjectRef, session: SessionRef) =>
    registry.aalOf(subject, session) && rows.get(session.id)!.aal;
  return { sessions, rows, levelOf };
}
