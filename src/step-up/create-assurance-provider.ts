import {
  Aal,
  aalSatisfies,
  SessionRef,
  type AssuranceProvider,
  type RotatingSessionStore,
} from '../contracts/index.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readValue } from '../internal/values/read-scalar.js';
import { sessionOf } from './read-session.js';
import { readMaxAal } from './step-up-options.js';

/** The options of {@link createAssuranceProvider}. */
export interface CreateAssuranceProviderOptions {
  /** The store whose sessions it reports on. */
  readonly sessions: Pick<RotatingSessionStore, 'find'>;
  /** The highest AAL for which `supports` returns true. Default: AAL2. */
  readonly maxAal?: Aal | null | undefined;
}

/**
 * Returns an `AssuranceProvider` over a session store. Its `currentAal` returns the highest AAL that a
 * session has ever proven, and rejects if the store fails. For a recent step-up, use `SessionInfo.aalSince`
 * instead.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const assurance = createAssuranceProvider({ sessions });
 * ```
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
