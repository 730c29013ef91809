import { BRAND, brandOf } from './brand.js';
import { show } from './describe.js';

/**
 * Why a {@link ContractError} was thrown. Codes are stable.
 *
 * - `invalid_value`: the input breaks a rule.
 * - `limit_exceeded`: the input is too long, too large or too deep.
 * - `unsupported`: an adapter does not offer what was asked of it.
 */
export type ContractErrorCode = 'invalid_value' | 'limit_exceeded' | 'unsupported';

/** One fault in an input. */
export interface ContractIssue {
  /** The keys that lead to the fault. Empty when it is the input as a whole. */
  readonly path: readonly (string | number)[];
  /** What was expected and what came. The wording may change in any release. */
  readonly message: string;
}

/**
 * The one error that this package throws.
 *
 * @example
 * ```ts
 * throw new ContractError('unsupported', 'this engine cannot list subjects');
 * ```
 */
export class ContractError extends Error {
  /** Always `ContractError`. */
  override readonly name: string = 'ContractError';
  /** The stable reason. Branch on this, never on the message. */
  declare readonly code: ContractErrorCode;
  /** The faults found, 100 at most. */
  declare readonly issues: readonly ContractIssue[];

  /** Takes a list of issues, or one message about the input as a whole. */
  constructor(code: ContractErrorCode, issues: string | readonly ContractIssue[]) {
    const list = typeof issues === 'string' ? [{ path: [], message: issues }] : issues;
    super(list.map(formatIssue).join('\n'));
    this.code = code;
    this.issues = list;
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
  const place = path.map((key) => (/^\w{1,60}$/.test(key as string) ? key : show(key))).join('.');
  return place ? `${place}: ${message}` : message;
}
