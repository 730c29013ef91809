import {
  Aal,
  aalSatisfies,
  SessionRef,
  type AssuranceProvider,
  type SessionStore,
} from '../contracts/index.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readValue } from '../internal/values/read-scalar.js';
import { sessionOf } from './read-session.js';
import { readMaxAal } from './step-up-options.js';

/** What {@link createAssuranceProvider} needs. */
export interface CreateAssuranceProviderOptions {
  /** The sessions whose level it tells. */
  readonly sessions: Pick<SessionStore, 'find'>;
  /** The highest level that `supports` admits. Default: AAL2. */
  readonly maxAal?: Aal | null | undefined;
}

/**
 * Makes the `AssuranceProvider` of a session store. When the store fails, `currentAal` rejects.
 * It gives the highest level that a session ever proved: for a recent one, use `SessionInfo.aalSince`.
 */
export function createAssuranceProvider(options: CreateAssuranceProviderOptions): AssuranceProvider {
  const maxAal = readMaxAal(readOptions(options, ['sessions', 'maxAal']).maxAal);
  const sessions = readAdapter(options.sessions, 'find', 'sessions');
  return Object.freeze<AssuranceProvider>({
    async currentAal(subject, session) {
      const { id } = readValue(SessionRef, session, 'session');
      return sessionOf(subject, 'find', await sessions.find(id))?.aal ?? Aal.AAL1;
    },
    supports: async (target) => aalSatisfies(maxAal, target),
  });
}
