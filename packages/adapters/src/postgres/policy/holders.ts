// Keeps a tenant from losing the last holder of a required role.
import { ContractError } from 'iam-contracts';
import type { Run } from '../database.js';
import type { PolicySetup } from './setup.js';
import { RESOURCE, TENANT, UNEXPIRED } from './table.js';

const IS_HOLDER = `type = 'role' AND starts_with(subject, 'user:') AND ${RESOURCE} = '' AND application_key IS NULL
  AND expires_at IS NULL AND organization_id IS NOT NULL`;

/** A rule that a statement has just ended. */
export interface Ended {
  readonly wasInForce: boolean;
  /** The tenant and the role, if the rule made its subject a holder. */
  readonly held: readonly [tenant: string, role: string] | null;
}

/** The fields of `Ended`, for `json_build_object`. */
export const ENDED = `'wasInForce', ${UNEXPIRED}, 'held', CASE WHEN ${IS_HOLDER} THEN ARRAY[organization_id, key] END`;

/** Rejects unless each required role among the ended rules still has a holder. */
export async function keepHolders(
  { rules, requiredRoles }: PolicySetup,
  run: Run,
  ended: readonly Ended[],
): Promise<void> {
  const lost = ended.flatMap(({ held }) => (held && requiredRoles.includes(held[1]) ? [held] : []));
  if (lost.length === 0) return;
  // With an old snapshot, the lock makes a holder who has since been removed a serialization error.
  const [orphan] = await run<[string, string]>(
    `SELECT json_build_array(tenant, role)::text AS json
     FROM (SELECT DISTINCT * FROM unnest($2::text[], $3::text[]) AS lost (tenant, role)) AS lost
     WHERE NOT EXISTS (
       SELECT FROM ${rules} WHERE ${TENANT} = tenant AND key = role AND removed_at IS NULL AND ${IS_HOLDER} FOR SHARE
     ) LIMIT 1`,
    lost.map(([tenant]) => tenant),
    lost.map(([, role]) => role),
  );
  if (orphan === undefined) return;
  const [tenant, role] = orphan.map((name) => JSON.stringify(name)) as [string, string];
  throw new ContractError(
    'invalid_value',
    `the tenant ${tenant} would have no holder of ${role}. Give the role to another user first, or pass force`,
    { reason: 'last_holder' },
  );
}
