import type { Aal, Clock, SessionRef, SessionStore, SubjectRef } from 'iam-contracts';
import { MemorySessionRegistry } from 'iam-contracts/testing';

/** Sound sessions, with a table of levels beside them that the faults can get wrong. */
export function platform(clock: Clock) {
  const registry = new MemorySessionRegistry({ clock });
  const rows = new Map<string, { subject: SubjectRef; aal: Aal; revived?: boolean }>();
  const sessions: SessionStore = {
    ...registry,
    active: async (id) => rows.get(id)?.revived ?? registry.active(id),
    async start(subject, meta) {
      const session = await registry.start(subject, meta);
      rows.set(session.id, { subject, aal: meta.aal });
      return session;
    },
  };
  const levelOf = (subject: SubjectRef, session: SessionRef) =>
    registry.aalOf(subject, session) && rows.get(session.id)!.aal;
  return { sessions, rows, levelOf };
}
