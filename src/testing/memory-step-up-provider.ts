import {
  Aal,
  aalSatisfies,
  ContractError,
  StepUpChallenge,
  StepUpResult,
  type Clock,
  type FactorPayload,
  type FactorVerifier,
  type SessionRef,
  type StepUpProvider,
  type SubjectRef,
} from '../contracts/index.js';
import { randomId } from '../internal/values/random-id.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import type { MemorySessionRegistry } from './memory-session-registry.js';
import { readSeed } from './seed.js';

/** The options of the {@link MemoryStepUpProvider} constructor. */
export interface MemoryStepUpProviderOptions {
  /** The store of the sessions that it raises. */
  readonly sessions: MemorySessionRegistry;
  /** Checks the answers. */
  readonly verifier: FactorVerifier;
  /** Default: the system clock. */
  readonly clock?: Clock | undefined;
  /**
   * The highest AAL that its factor proves. The default is AAL2, with the method `totp`. With AAL3, the
   * method is `passkey`.
   */
  readonly maxAal?: 'aal2' | 'aal3' | undefined;
}

interface Pending {
  readonly subject: SubjectRef;
  readonly session: SessionRef;
  readonly aal: Aal;
  readonly expiresAt: number;
  attempts: number;
}

const LIFETIME = 5 * 60_000;
const MAX_ATTEMPTS = 5;
const FAILED = new StepUpResult({ success: false, aal: Aal.AAL1 });

/**
 * A `StepUpProvider` for tests. A challenge lasts five minutes and accepts five answers.
 *
 * @deprecated Use `createStepUpProvider` with a {@link MemoryChallengeStore}. This class is a separate
 * implementation that never locks a subject out, so a test that uses it can pass where production would not.
 *
 * @sealed
 */
export class MemoryStepUpProvider implements StepUpProvider {
  /** Issues a challenge. */
  readonly require: StepUpProvider['require'];
  /** Answers a challenge. */
  readonly verify: StepUpProvider['verify'];

  /** `sessions` and `verifier` are required. */
  constructor(options: MemoryStepUpProviderOptions) {
    const { clock = Date, maxAal = Aal.AAL2 } = readSeed(options, [
      'sessions',
      'verifier',
      'clock',
      'maxAal',
    ]);
    const sessions = readAdapter(options.sessions, 'raiseAal', 'sessions');
    const verifier = readAdapter(options.verifier, 'verify', 'verifier');
    const challenges = new Map<string, Pending>();

    this.require = async (subject, { requiredAal }, session) => {
      if (!aalSatisfies(maxAal, requiredAal))
        throw new ContractError('unsupported', `this factor cannot prove ${requiredAal}`);
      if (sessions.aalOf(subject, session) === null)
        throw new ContractError('invalid_value', 'the session has ended, or belongs to another subject');
      const [id, expiresAt] = [randomId('chl_'), clock.now() + LIFETIME];
      challenges.set(id, { subject, session, aal: requiredAal, expiresAt, attempts: 0 });
      return new StepUpChallenge({
        id,
        method: maxAal === Aal.AAL3 ? 'passkey' : 'totp',
        expiresAt: new Date(expiresAt),
      });
    };

    this.verify = async (id, payload) => {
      const pending = challenges.get(id);
      if (pending === undefined || clock.now() >= pending.expiresAt || ++pending.attempts > MAX_ATTEMPTS)
        return FAILED;
      // Of right answers that race, only the first finds the challenge still there.
      if (!(await proves(verifier, pending.subject, payload)) || !challenges.delete(id)) return FAILED;
      if (clock.now() >= pending.expiresAt) return FAILED;
      sessions.raiseAal(pending.session, pending.aal);
      const aal = sessions.aalOf(pending.subject, pending.session);
      return aal === null ? FAILED : new StepUpResult({ success: true, aal });
    };
  }
}

async function proves(
  verifier: FactorVerifier,
  subject: SubjectRef,
  payload: FactorPayload,
): Promise<boolean> {
  try {
    const verdict: unknown = await verifier.verify(subject, payload);
    return verdict === true;
  } catch {
    return false;
  }
}
