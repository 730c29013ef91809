import type { LiteralUnion } from 'type-fest';
import type { DirectoryReason } from './directory-outcome.js';
import type { Listing } from './read-lists.js';
import type { Verdict } from './sync-rules.js';

/**
 * Something in a directory sync that an operator must look at.
 *
 * @sealed
 */
export interface DirectorySyncNotice {
  /**
   * What happened. A minor release may add a code.
   *
   * - `write_failed`: the member's roles could not be written, or their sessions could not be ended.
   * - `conflict`: the member's entry has another user's email, or another person's entry has the member's email.
   * - `pending`: the policy would not let the member log in.
   * - `ambiguous`: several entries could be this member, or several members could be their entry.
   * - `entry_without_email`: a listed entry has no email, so it can match a member only by its id.
   * - `unmatched_group`: no listed group matched a key of `group_map`.
   * - `ambiguous_group`: several groups have the name of a short key of `group_map`, so nobody gains its roles.
   */
  readonly code: LiteralUnion<
    | 'write_failed'
    | 'conflict'
    | 'pending'
    | 'ambiguous'
    | 'entry_without_email'
    | 'unmatched_group'
    | 'ambiguous_group',
    string
  >;
  /** The member, for `write_failed`, `conflict`, `pending` and `ambiguous`. Each code is reported once for a member. */
  readonly userId?: string;
  /** For `write_failed`: what the store threw. */
  readonly error?: unknown;
  /** For `pending`: the reason that a login would return. */
  readonly reason?: DirectoryReason;
  /** For `entry_without_email`: the entry's login name. */
  readonly username?: string;
  /** For `unmatched_group` and `ambiguous_group`: the key, as the config writes it. */
  readonly key?: string;
}

export type Notify = (notice: DirectorySyncNotice) => void;

/** The notices that follow from the listing alone. */
export function* noticesOf(listing: Listing, verdicts: readonly Verdict[]): Generator<DirectorySyncNotice> {
  for (const key of listing.unmatched) yield { code: 'unmatched_group', key };
  for (const key of listing.ambiguous) yield { code: 'ambiguous_group', key };
  for (const { email, username } of listing.entries)
    if (email === null) yield { code: 'entry_without_email', username };

  for (const { member, entries, isAmbiguous, hasRival } of verdicts) {
    const [userId, reason] = [member.user_id, entries[0]?.refusal ?? null];
    if (isAmbiguous) yield { code: 'ambiguous', userId };
    else if (reason !== null) yield { code: 'pending', userId, reason };
    if (hasRival) yield { code: 'conflict', userId };
  }
}
