import type { SessionInfo } from '../contracts/index.js';
import { counterOn, type Counter } from './rate-limits.js';
import type { StepUpSetup } from './step-up-options.js';

/** A challenge of a `FactorVerifier` sends nothing, and only takes up space in the store. */
const PER_SESSION = [{ max: 100, seconds: 900 }];

/** Returns the counts of a subject's answers with one method, and of the challenges that limit this session. */
export function countersOf(
  { challenges, clock, method, factor, guessLimits, beginLimits }: StepUpSetup,
  { subject, handle }: Pick<SessionInfo, 'subject' | 'handle'>,
): Record<'guesses' | 'begins', Counter> {
  return {
    guesses: counterOn(challenges, clock, factor.isUnguessable ? [] : guessLimits, [
      'guesses',
      method,
      String(subject),
    ]),
    begins:
      factor.begin === null
        ? counterOn(challenges, clock, PER_SESSION, ['requires', method, handle])
        : counterOn(challenges, clock, beginLimits, [
            'begins',
            method,
            factor.isUnguessable ? handle : String(subject),
          ]),
  };
}

/** Returns the count of one challenge's answers. */
export function answersTo(
  { challenges, clock, maxAnswers, challengeTimeout }: StepUpSetup,
  id: string,
): Counter {
  return counterOn(challenges, clock, [{ max: maxAnswers, seconds: challengeTimeout }], ['answers', id]);
}
