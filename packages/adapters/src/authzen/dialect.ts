import type { Decision } from 'iam-contracts';
import type { EvaluationRequest } from 'iam-contracts/authzen';

/**
 * Adapts AuthZEN to one vendor's server. Only {@link cerbosDialect} creates one, and a later release may add
 * members.
 *
 * @sealed
 */
export interface AuthZenDialect {
  /** Returns the request to send, or a deny for one that must not be sent. */
  readonly request: (request: EvaluationRequest) => Promise<EvaluationRequest | Decision>;
  /** Returns the server's response in the standard form. */
  readonly response: (body: unknown, request: EvaluationRequest) => unknown;
  /** Returns whether the server would decide a request in this batch as it does alone. */
  readonly fits: (batch: readonly EvaluationRequest[], request: EvaluationRequest) => boolean;
  /** What a batch holds besides its `evaluations`. */
  readonly defaults: object;
}
