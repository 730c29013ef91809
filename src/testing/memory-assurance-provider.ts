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
  /** The level of a session. */
  readonly currentAal: AssuranceProvider['currentAal'];
  /** True for every level, since a session can start at any. */
  readonly supports: AssuranceProvider['supports'];

  /** It knows the sessions of one registry. */
  constructor(options: { readonly sessions: MemorySessionRegistry }) {
    const sessions = readAdapter(readSeed(options, ['sessions']).sessions, 'aalOf', 'sessions');
    this.currentAal = async (subject, session) => sessions.aalOf(subject, session) ?? Aal.AAL1;
    this.supports = async (target) => isAal(target);
  }
}
