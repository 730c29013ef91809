import type { Principal } from '../contracts/index.js';
import type { ListRequirement, Requirement } from './requirement.js';
import type { Verdict } from './verdict.js';

/**
 * Decides how to answer a request. {@link createGuard} returns one.
 *
 * @typeParam Permission - The permissions that a requirement may name, so that a mistyped one does not compile.
 * @sealed
 */
export interface Guard<Permission extends string = string> {
  /**
   * Returns the verdict on one requirement. Pass `null` as the principal if the request has no credential. It rejects
   * with a `ContractError` if an argument is malformed, but never because the engine failed.
   */
  readonly check: (principal: Principal | null, requirement: Requirement<Permission>) => Promise<Verdict>;
  /**
   * Returns the items whose requirement is granted. Test the result's `refusal` before you use them. It rejects as
   * `check` does, and with the code `limit_exceeded` for more than 100,000 items.
   */
  readonly filter: <Item>(
    principal: Principal | null,
    items: readonly Item[],
    requirementOf: (item: Item) => Requirement<Permission>,
  ) => Promise<FilterResult<Item>>;
  /**
   * Returns the condition that selects the rows on which the requirement is granted, so that your database filters and
   * pages the list. Test the result's `refusal` first. It rejects as `check` does, and with the code `unsupported` if the
   * engine has no `permittedIds`, or if its `check` was replaced.
   */
  readonly where: (
    principal: Principal | null,
    requirement: ListRequirement<Permission>,
  ) => Promise<WhereResult>;
  /** Returns the 401 verdict for a token that you could not verify. */
  readonly invalidToken: () => Verdict;
}

/**
 * What a guard's `filter` returns. It has no `granted`, because that could be mistaken for "all were granted".
 *
 * @sealed
 */
export interface FilterResult<Item> {
  /** The granted items, in order. It is empty if there is a `refusal`. */
  readonly items: readonly Item[];
  /** One verdict for each item that was passed in, in order. */
  readonly verdicts: readonly Verdict[];
  /**
   * The verdict to send instead of a list, or `null`. There is one if there is no principal, if any item is `unavailable`,
   * or if a delegation has ended. If nothing is granted, it is a step-up that would help, or else the reason for which all
   * were refused, unless that is `denied`. Items of another tenant never cause one.
   */
  readonly refusal: Verdict | null;
}

/**
 * What a guard's `where` returns.
 *
 * @sealed
 */
export interface WhereResult {
  /** The rows to list, in the shape that Prisma accepts. Apply both fields. With a `refusal`, it selects no row. */
  readonly where: { organizationId: string; id: { in: string[] } | { notIn: string[] } };
  /** The verdict to send instead of a list, or `null`. A principal who may see no row gets an empty list, and no refusal. */
  readonly refusal: Verdict | null;
}
