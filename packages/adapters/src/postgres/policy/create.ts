import type { Catalog } from 'iam-contracts/manifest';
import { array, nullish } from 'valibot';
import {
  aBoolean,
  aPositiveInteger,
  aString,
  invalid,
  limiting,
  readOptions,
} from '../../internal/options.js';
import { DATABASE_OPTIONS, databaseOf, type PostgresOptions } from '../database.js';
import type { PostgresPool } from '../pool.js';
import { aCatalog, indexOf } from './catalog.js';
import { engineOn } from './engine.js';
import { list, rolesOf } from './list.js';
import { offboard } from './offboard.js';
import type { PostgresPolicy } from './policy.js';
import type { PolicySetup } from './setup.js';
import { write } from './write.js';

/** The options of {@link postgresPolicy}. */
export interface PostgresPolicyOptions extends PostgresOptions {
  /** The permissions, and what each role contains, as `catalogOf` in `iam-contracts/manifest` returns them. */
  readonly catalog: Catalog;
  /** The roles that a tenant may not lose its last holder of, such as its administrator's. Default: none. */
  readonly requiredRoles?: readonly string[] | null;
  /** Whether the active roles in the `grants` table of {@link postgresDirectoryStore} count too. Default: `false`. */
  readonly directory?: boolean | null | undefined;
  /** The most ids that `permittedIds` returns. Default: 30,000, because Prisma fails above 32,765. */
  readonly maxIds?: number | null | undefined;
}

/**
 * Returns a policy whose rules are in PostgreSQL, with the engine that decides from them.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed, or if a required role is not in the catalog.
 *
 * @example
 * ```ts
 * const policy = postgresPolicy(pool, { catalog: catalogOf([manifest]), requiredRoles: ['bill:admin'] });
 * const guard = createGuard({ engine: policy.engine });
 * ```
 */
export function postgresPolicy(pool: PostgresPool, options: PostgresPolicyOptions): PostgresPolicy {
  const {
    catalog,
    requiredRoles = [],
    directory = false,
    maxIds = 30_000,
    ...shared
  } = readOptions(options, {
    ...DATABASE_OPTIONS,
    catalog: aCatalog,
    requiredRoles: limiting(array(aString, 'an array of roles')),
    directory: nullish(aBoolean),
    maxIds: nullish(aPositiveInteger),
  });
  const database = databaseOf(pool, shared);
  const setup: PolicySetup = {
    database,
    rules: database.tableOf('iam_rules'),
    grants: directory ? database.tableOf('grants') : null,
    catalog: indexOf(catalog),
    requiredRoles: [...requiredRoles],
    maxIds,
  };
  for (const [index, role] of requiredRoles.entries())
    if (!setup.catalog.roles.has(role))
      throw invalid(['requiredRoles', index], `expected a role of the catalog, got ${JSON.stringify(role)}`);

  return Object.freeze<PostgresPolicy>({
    engine: engineOn(setup),
    write: (change) => write(setup, change),
    list: (search) => list(setup, search),
    rolesOf: (holder) => rolesOf(setup, holder),
    offboard: (offboarding) => offboard(setup, offboarding),
  });
}
