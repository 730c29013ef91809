import { readAal } from '../common/readers.js';
import {
  Aal,
  type ChallengeFactor,
  type Clock,
  type FactorVerifier,
  type RotatingSessionStore,
  type StepUpMethod,
} from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { readOnError } from '../internal/errors/on-error.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readItems } from '../internal/values/read-items.js';
import { readName } from '../internal/values/read-text.js';
import type { ChallengeStore } from './challenge-store.js';
import { readFactor, type Factor } from './factor.js';
import type { RateLimit } from './rate-limits.js';

/** The options of {@link createStepUpFlow}. */
export interface CreateStepUpFlowOptions {
  /** The store of the sessions that it rotates and raises. */
  readonly sessions: Pick<RotatingSessionStore, 'find' | 'raise' | 'rotate'>;
  /** Stores challenges and counts. The providers of all methods may share one store. */
  readonly challenges: ChallengeStore;
  /** Checks the answers. An object that implements both interfaces is used as a `ChallengeFactor`. */
  readonly factor: FactorVerifier | ChallengeFactor;
  /** The name of the factor. Each method has its own challenges and rate limits. */
  readonly method: StepUpMethod;
  /** The highest AAL that the factor proves. Default: AAL2. */
  readonly maxAal?: Aal | null | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Called with the cause when the reason of a result is `unavailable`. It cannot change the result. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
  /** The seconds for which a challenge can be answered. Default: 300. */
  readonly challengeTimeout?: number | null | undefined;
  /** How many answers one challenge accepts, up to 100. Default: 5. */
  readonly maxAnswers?: number | null | undefined;
  /** Limits a subject's wrong answers, across challenges and sessions, unless the factor is `unguessable`. Default: 10 in 15 minutes, and 100 in a day. */
  readonly guessLimits?: readonly RateLimit[] | null | undefined;
  /**
   * Limits how often a subject can start a challenge of a `ChallengeFactor`, whose `begin` may send a
   * message. For one that is `unguessable`, it limits each session instead. Default: 10 in 15 minutes.
   */
  readonly beginLimits?: readonly RateLimit[] | null | undefined;
}

/** The options, checked and with their defaults. */
export interface StepUpSetup {
  readonly sessions: CreateStepUpFlowOptions['sessions'];
  readonly challenges: ChallengeStore;
  readonly factor: Factor;
  readonly onError: (error: unknown) => void;
  readonly method: string;
  readonly maxAal: Aal;
  readonly clock: Clock;
  readonly challengeTimeout: number;
  readonly maxAnswers: number;
  readonly guessLimits: readonly RateLimit[];
  readonly beginLimits: readonly RateLimit[];
}

const OPTIONS = [
  'sessions',
  'challenges',
  'factor',
  'method',
  'maxAal',
  'clock',
  'onError',
  'challengeTimeout',
  'maxAnswers',
  'guessLimits',
  'beginLimits',
];
const MAX_SECONDS = 34_560_000;
const TEN_IN_15_MINUTES = { max: 10, seconds: 900 };
const GUESS_LIMITS = [TEN_IN_15_MINUTES, { max: 100, seconds: 86_400 }];

export function readSetup(options: CreateStepUpFlowOptions): StepUpSetup {
  const fields = readOptions(options, OPTIONS) as Partial<CreateStepUpFlowOptions>;
  const onError = readOnError(fields.onError);
  return {
    sessions: readAdapter(options.sessions, ['find', 'raise', 'rotate'], 'sessions'),
    challenges: readAdapter(options.challenges, ['put', 'get', 'increment', 'delete'], 'challenges'),
    factor: readFactor(options.factor, onError),
    onError,
    method: readName(fields.method, 'method'),
    maxAal: readMaxAal(fields.maxAal),
    clock: readAdapter(fields.clock ?? Date, 'now', 'clock'),
    challengeTimeout: readUpTo(MAX_SECONDS, fields.challengeTimeout ?? 300, 'challengeTimeout'),
    maxAnswers: readUpTo(100, fields.maxAnswers ?? 5, 'maxAnswers'),
    guessLimits: readLimits(fields.guessLimits ?? GUESS_LIMITS, 'guessLimits'),
    beginLimits: readLimits(fields.beginLimits ?? [TEN_IN_15_MINUTES], 'beginLimits'),
  };
}

export function readMaxAal(value: unknown): Aal {
  return readAal(value ?? Aal.AAL2, 'maxAal');
}

/** Returns the shortest window first, so that what it blocks does not use up a longer one. */
function readLimits(value: unknown, key: string): readonly RateLimit[] {
  const limits = readItems(value, key, (item) => {
    const { max, seconds } = readOptions(item, ['max', 'seconds']);
    return { max: readUpTo(1e9, max, 'max'), seconds: readUpTo(MAX_SECONDS, seconds, 'seconds') };
  });
  if (limits.length === 0) refuse(key, 'at least one limit', 'none');
  return [...limits].sort((a, b) => a.seconds - b.seconds);
}

function readUpTo(most: number, value: unknown, place: Place): number {
  return Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most
    ? (value as number)
    : refuse(place, `an integer from 1 to ${most}`, show(value));
}
