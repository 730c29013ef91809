import type { Clock, RotatingSessionStore, StepUpProvider, SubjectRef } from 'iam-contracts';
import { createStepUpFlow, type ChallengeStore, type RateLimit } from 'iam-contracts/step-up';
import { nullable, nullish, unknown } from 'valibot';
import { kindOf, type FactorMethod, type Kind } from '../internal/factors/factor-method.js';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { tell } from '../internal/on-error.js';
import {
  aFunction,
  anObject,
  aPositiveInteger,
  invalid,
  limiting,
  readOptions,
  rule,
  SHARED,
  withFunctions,
  type Rules,
} from '../internal/options.js';
import { RECOVERY } from './recovery-codes.js';

/** The options of {@link secondFactors}. */
export interface SecondFactorsOptions {
  /** The store of the sessions, which it raises and ends. */
  readonly sessions: RotatingSessionStore;
  /** Stores the challenges, and the counts of wrong answers. */
  readonly challenges: ChallengeStore;
  /** The methods by the names that requests use, such as `{ totp: totpMethod(…) }`. They must share one store. */
  readonly methods: Readonly<Record<string, FactorMethod>>;
  /**
   * Says whether a subject has a factor that you store yourself, beside which a password alone must not enrol another. Pass `null` if
   * your application checks no factor of its own.
   */
  readonly hasOtherFactor: ((subject: SubjectRef) => boolean | Promise<boolean>) | null;
  /** The seconds after a login for which a first factor can be enrolled. Default: 600. */
  readonly maxLoginAge?: number | null;
  /** The seconds after a step-up for which the factors can be changed. Default: 300. */
  readonly maxStepUpAge?: number | null;
  /** Limits a subject's wrong codes from an authenticator app. Default: 10 in 15 minutes, and 100 in a day. */
  readonly guessLimits?: readonly RateLimit[] | null | undefined;
  /** Called for your audit log, and so that you can notify the user. It is not awaited, and cannot change the result. */
  readonly onEvent?: ((event: FactorEvent) => unknown) | null | undefined;
  /** Called with the cause when a result is `unavailable` or a passkey is enrolled twice, and with what `onEvent` throws. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

/**
 * One line of an audit log. It is flat JSON, and holds no secret.
 *
 * @sealed
 */
export interface FactorEvent {
  /** What happened. A step-up with a recovery code is both `code_used` and `step_up`. */
  readonly type: 'added' | 'removed' | 'step_up' | 'code_used' | 'locked';
  /** Whose factor it is, as `type:id`. */
  readonly subject: string;
  /** A key of `methods`, or `recovery`. */
  readonly method: string;
  /** The factor's id, or `null` for a lock. */
  readonly factor_id: string | null;
  /** When it happened, as an RFC 3339 time. */
  readonly at: string;
}

/** The options, checked and with their defaults. */
export interface FactorSetup extends Pick<SecondFactorsOptions, 'sessions' | 'challenges'> {
  readonly store: FactorStore;
  readonly kinds: ReadonlyMap<string, Kind>;
  readonly hasOtherFactor: SecondFactorsOptions['hasOtherFactor'];
  readonly maxLoginAge: number;
  readonly maxStepUpAge: number;
  readonly guessLimits: readonly RateLimit[];
  readonly clock: Clock;
  readonly onError: (error: unknown) => void;
  /** Returns the step-up for one call, whose factor notes what it did. */
  readonly flowOf: (method: string, factor: FactorMethod['factor']) => StepUpProvider;
  /** Returns the name under which a row's method is shown. */
  readonly methodOf: (row: EnrolledFactor) => string;
  readonly emit: (type: FactorEvent['type'], subject: SubjectRef, method: string, id: string | null) => void;
}

/** The `method` of a row whose removal has begun. No method uses such a row. Its `data` has what it `was`, and `by` which session and `at` what time. */
export const REMOVED = 'removed';
// `unlock` must know each limit, because it is part of its count's key.
export const BEGIN_LIMITS = [{ max: 10, seconds: 900 }];
const GUESS_LIMITS = [...BEGIN_LIMITS, { max: 100, seconds: 86_400 }];

const RULES: Rules<SecondFactorsOptions> = {
  sessions: withFunctions(
    'find',
    'raise',
    'rotate',
    'describeForSubject',
    'revokeByHandle',
    'revokeAllForSubject',
  ),
  challenges: withFunctions('put', 'get', 'increment', 'delete'),
  methods: anObject,
  hasOtherFactor: nullable(
    rule(
      'a function, or null if your application checks no factor of its own',
      (value) => typeof value === 'function',
    ),
  ),
  maxLoginAge: limiting(aPositiveInteger),
  maxStepUpAge: limiting(aPositiveInteger),
  guessLimits: nullish(unknown()),
  onEvent: nullish(aFunction),
  onError: SHARED.onError,
  clock: SHARED.clock,
};

export function readSetup(options: SecondFactorsOptions): FactorSetup {
  const given = readOptions(options, RULES);
  const { sessions, challenges, clock = Date, guessLimits = GUESS_LIMITS, onEvent } = given;
  const { kinds, store } = readMethods(given.methods);
  const onError = (error: unknown): void => tell(given.onError, error);
  const flowOf: FactorSetup['flowOf'] = (method, factor) =>
    createStepUpFlow({
      sessions,
      challenges,
      clock,
      onError,
      guessLimits,
      beginLimits: BEGIN_LIMITS,
      method,
      factor,
    });
  // This throws for a malformed name or limit.
  for (const [method, kind] of kinds)
    flowOf(
      method,
      kind.factorWith(() => undefined),
    );
  return {
    ...{ sessions, challenges, store, kinds, guessLimits, clock, onError, flowOf },
    hasOtherFactor: options.hasOtherFactor,
    maxLoginAge: given.maxLoginAge ?? 600,
    maxStepUpAge: given.maxStepUpAge ?? 300,
    methodOf({ method, data }) {
      const name = method === REMOVED && typeof data.was === 'string' ? data.was : method;
      return [...kinds].find(([, kind]) => kind.name === name)?.[0] ?? name;
    },
    emit(type, subject, method, factor_id) {
      const event = {
        type,
        subject: String(subject),
        method,
        factor_id,
        at: new Date(clock.now()).toISOString(),
      };
      void (async () => await onEvent?.(event))().catch(onError);
    },
  };
}

function readMethods(methods: SecondFactorsOptions['methods']): Pick<FactorSetup, 'kinds' | 'store'> {
  const kinds = new Map<string, Kind>();
  for (const [name, method] of Object.entries(methods)) {
    const [kind, others] = [kindOf(method), [...kinds.values()]];
    if (kind === undefined)
      throw invalid(['methods', name], 'expected what totpMethod or passkeyMethod returned, unchanged');
    if (name === RECOVERY || others.some((other) => other.name === kind.name))
      throw invalid(
        ['methods', name],
        `expected each kind of method once, under a name other than ${RECOVERY}`,
      );
    if (others.some((other) => other.store !== kind.store))
      throw invalid(['methods', name], 'expected the same store as the other methods');
    kinds.set(name, kind);
  }
  const [first] = kinds.values();
  if (first === undefined) throw invalid(['methods'], 'expected at least one method, got none');
  return { kinds, store: first.store };
}
