import type { ChallengeFactor, FactorVerifier, StepUpProvider } from 'iam-contracts';
import type { CreateStepUpFlowOptions } from 'iam-contracts/step-up';

/**
 * One kind of second factor, over a `FactorStore`.
 *
 * @sealed
 */
export interface FactorMethod {
  /** Checks a subject's answer. Pass it to a step-up as its `factor`. */
  readonly factor: FactorVerifier | ChallengeFactor;
  /**
   * Returns the flow that adds a factor. Its `complete` replaces the session's id, but never raises the session.
   *
   * Once the subject has a factor of any kind, its `require` needs a recent step-up, so that a stolen password cannot
   * add another. That step-up must reach AAL2, or the purpose's `requiredAal` if that is higher. Without it, `require`
   * rejects with the reason `step_up_required`.
   *
   * @throws A `ContractError` if an option is malformed.
   */
  readonly enrolmentFlow: (options: EnrolmentFlowOptions) => StepUpProvider;
  /**
   * The challenge behind `enrolmentFlow`, for a session store that cannot rotate ids. It rejects a purpose above AAL1,
   * and you must ask for the recent step-up yourself.
   */
  readonly enrolment: ChallengeFactor;
}

/** The options of a {@link FactorMethod}'s `enrolmentFlow`. */
export interface EnrolmentFlowOptions extends Pick<CreateStepUpFlowOptions, 'sessions' | 'challenges'> {
  /** The seconds for which a step-up counts as recent. Default: 300. */
  readonly maxStepUpAge?: number | null;
}
