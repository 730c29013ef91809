import type { Database } from '../database.js';
import type { CatalogIndex } from './catalog.js';

/** The options of a policy, checked and with their defaults. */
export interface PolicySetup {
  readonly database: Database;
  /** The name of the table of rules, as SQL. */
  readonly rules: string;
  /** The name of the directory's table of grants as SQL, or `null` if it does not count. */
  readonly grants: string | null;
  readonly catalog: CatalogIndex;
  readonly requiredRoles: readonly string[];
  readonly maxIds: number;
}
