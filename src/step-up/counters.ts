import type { SubjectRef } from '../contracts/index.js';
import { counterOn, type Counter } from './rate-limits.js';
import type { StepUpSetup } from './step-up-options.js';

/** Returns a subject's counts for one method. */
export function countersOf(setup: StepUpSetup, subject: SubjectRef): Record<'guesses' | 'begins', Counter> {
  const { challenges, clock, method } = setup;
  return {
    guesses: counterOn(challenges, clock, setup.guessLimits, ['guesses', method, String(subject)]),
    begins: counterOn(challenges, clock, setup.beginLimits, ['begins', method, String(subject)]),
  };
}

/** Returns the count of one challenge's answers. */
export function answersTo(
  { challenges, clock, maxAnswers, challengeTimeout }: StepUpSetup,
  id: string,
): Counter {
  return counterOn(challenges, clock, [{ max: maxAnswers, seconds: challengeTimeout }], ['answers', id]);
}
