import type { BreakableHarness, StatefulHarness } from '../kit/harness.js';

/** The harness of a `DirectorySyncStore`. The checks use the organizations `org_1` and `org_2`. */
export interface DirectorySyncStoreHarness<Adapter>
  extends StatefulHarness<Adapter>, BreakableHarness<Adapter> {
  /** Reads every row of the grants, revoked ones included. */
  readonly readGrants?:
    ((store: Adapter) => readonly RevokedColumns[] | Promise<readonly RevokedColumns[]>) | undefined;
}

/** The columns that `readGrants` must return for each row. */
type RevokedColumns = {
  /** When it was revoked, as a string or as the database driver returns it. */
  readonly revoked_at: string | Date | null;
  /** Why it was revoked. */
  readonly revoked_reason: string | null;
};
