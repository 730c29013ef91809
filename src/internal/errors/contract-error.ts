import type { LiteralUnion } from 'type-fest';
import { BRAND, brandOf } from './brand.js';
import { show } from './describe.js';

/**
 * Why a {@link ContractError} was thrown. Codes are stable.
 *
 * - `invalid_value`: the input breaks a rule.
 * - `limit_exceeded`: the input is too large, a rate limit is reached, or a sync would remove too many members.
 * - `unsupported`: an adapter does not offer what was asked of it.
 */
export type ContractErrorCode = 'invalid_value' | 'limit_exceeded' | 'unsupported';

/**
 * Tells apart errors that share a {@link ContractErrorCode}. A minor release may add a reason.
 *
 * - `session_ended`: the session has expired, was revoked, or belongs to another subject.
 * - `locked`: the subject has given too many wrong answers.
 * - `too_many_challenges`: the subject has asked for too many challenges.
 * - `adapter_failed`: an adapter returned something malformed. Treat it as an outage, not as the caller's mistake.
 * - `too_many_removals`: a directory sync reached its removal limit, and wrote nothing.
 * - `last_holder`: a change would have left a tenant with nobody in a required role, and nothing changed.
 * - `directory_managed`: a subject was offboarded, but still has roles that only the directory can remove.
 * - `delegation_unsupported`: an engine cannot make a list of ids for an agent.
 */
export type ContractErrorReason = LiteralUnion<
  | 'session_ended'
  | 'locked'
  | 'too_many_challenges'
  | 'adapter_failed'
  | 'too_many_removals'
  | 'last_holder'
  | 'directory_managed'
  | 'delegation_unsupported',
  string
>;

/** The optional details of a {@link ContractError}. */
export interface ContractErrorOptions {
  /** Tells this error apart from others with the same code. */
  readonly reason?: ContractErrorReason | null | undefined;
  /** The most seconds for which the same call can keep failing. */
  readonly retryAfter?: number | null | undefined;
  /** The error that led to this one. */
  readonly cause?: unknown;
}

/** One problem in an input. */
export interface ContractIssue {
  /** The keys that lead to the problem. It is empty if the problem is the input as a whole. */
  readonly path: readonly (string | number)[];
  /** What was expected and what was received. The wording may change in any release. */
  readonly message: string;
}

/**
 * The error that this package throws for bad input, a limit, or an unsupported operation.
 *
 * @example
 * ```ts
 * throw new ContractError('unsupported', 'this engine cannot list subjects');
 * ```
 */
export class ContractError extends Error {
  /** Always `ContractError`. */
  override readonly name: string = 'ContractError';
  /** The stable kind of error. Branch on this and on `reason`, never on the message. */
  declare readonly code: ContractErrorCode;
  /** The problems that were found, up to 100. */
  declare readonly issues: readonly ContractIssue[];
  /** Tells this error apart from others with the same code. Most errors have none. */
  declare readonly reason?: ContractErrorReason;
  /** The most seconds for which the same call can keep failing, as for a `Retry-After` header. Only a rate limit sets it. */
  declare readonly retryAfter?: number;

  /** Accepts an array of issues, or one message about the input as a whole. */
  constructor(
    code: ContractErrorCode,
    issues: string | readonly ContractIssue[],
    options?: ContractErrorOptions,
  ) {
    const list: readonly ContractIssue[] = Array.isArray(issues)
      ? issues
      : [{ path: [], message: issues as string }];
    const { reason = null, retryAfter = null, cause } = options ?? {};
    super(list.map(formatIssue).join('\n'), cause === undefined ? {} : { cause });
    this.code = code;
    this.issues = list;
    if (reason !== null) this.reason = reason;
    if (retryAfter !== null) this.retryAfter = retryAfter;
  }

  /** Makes `instanceof` true for an error from any copy of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === ContractError ? brandOf(value) === 'ContractError' : super[Symbol.hasInstance](value);
  }

  /** @internal */
  get [BRAND](): string {
    return 'ContractError';
  }
}

function formatIssue({ path, message }: ContractIssue): string {
  const place = path.map((key) => (/^\w{1,60}$/.test(String(key)) ? key : show(key))).join('.');
  return place ? `${place}: ${message}` : message;
}
