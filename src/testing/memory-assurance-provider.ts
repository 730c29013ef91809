import { Aal, isAal, type AssuranceProvider } from '../contracts/index.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import type { MemorySessionRegistry } from './memory-session-registry.js';
import { readSeed } from './seed.js';

/**
 * An `AssuranceProvider` for tests.
 *
 * @sealed
 */
export class MemoryAssuranceProvider implements AssuranceProvider {
  /** Returns the AAL of a session. */
  readonly currentAal: AssuranceProvider['currentAal'];
  /** Returns true for every AAL, since a session can start at any of them. */
  readonly supports: AssuranceProvider['supports'];

  /** Reports on the sessions of the given registry. */
  constructor(options: { readonly sessions: MemorySessionRegistry }) {
    const sessions = readAdapter(readSeed(options, ['sessions']).sessions, 'aalOf', 'sessions');
    this.currentAal = async (subject, session) => sessions.aalOf(subject, session) ?? Aal.AAL1;
    this.supports = async (target) => isAal(target);
  }
}
