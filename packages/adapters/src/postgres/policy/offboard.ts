import { ContractError } from 'iam-contracts';
import { nullable } from 'valibot';
import { aSubject, readOptions, withFunctions } from '../../internal/options.js';
import { applyChange } from './apply-change.js';
import { CHANGE_KEYS, TENANT_KEYS, tenantOf } from './arguments.js';
import type { Offboarding, PostgresPolicy } from './policy.js';
import type { PolicySetup } from './setup.js';
import { isDirectoryRoleOf } from './table.js';

const KEYS = {
  organizationId: TENANT_KEYS.organizationId,
  everywhere: TENANT_KEYS.global,
  ...CHANGE_KEYS,
  subject: aSubject,
  sessions: nullable(withFunctions('describeForSubject', 'revokeByHandle', 'revokeAllForSubject')),
  grants: nullable(withFunctions('listFor', 'revoke')),
};
const REASON = 'offboarded';

export async function offboard(
  setup: PolicySetup,
  offboarding: Offboarding,
): ReturnType<PostgresPolicy['offboard']> {
  const { subject, by, force = false, ...given } = readOptions(offboarding, KEYS);
  const [{ sessions, grants }, tenant] = [offboarding, tenantOf(given, 'everywhere')];
  const { removed } = await applyChange(setup, {
    tenant,
    by: String(by),
    force,
    remove: [],
    add: [],
    offboarded: String(subject),
  });

  // One store's failure spares nothing in the other.
  const errors: unknown[] = [];
  const note = (error: unknown): number => errors.push(error);
  if (grants !== null)
    await endEach(
      () => grants.listFor(subject),
      note,
      async ({ id, status, organizationId }) => {
        if (status !== 'revoked' && (tenant ?? organizationId) === organizationId)
          await grants.revoke(id, by);
      },
    );
  if (sessions !== null && tenant === null) await sessions.revokeAllForSubject(subject, REASON).catch(note);
  else if (sessions !== null)
    await endEach(
      () => sessions.describeForSubject(subject),
      note,
      async ({ handle, meta }) => {
        if ((meta.organizationId ?? tenant) === tenant)
          await sessions.revokeByHandle(subject, handle, REASON);
      },
    );
  if (errors.length > 0) throw errors[0];

  await refuseDirectoryRoles(setup, String(subject), tenant);
  return Object.freeze({ removed });
}

/** The list is read to its end first, since a revocation could shift the store's pages. */
async function endEach<Item>(
  list: () => AsyncIterable<Item>,
  note: (error: unknown) => unknown,
  end: (item: Item) => Promise<void>,
): Promise<void> {
  const items: Item[] = [];
  try {
    for await (const item of list()) items.push(item);
  } catch (error) {
    note(error);
  }
  for (const item of items) await end(item).catch(note);
}

async function refuseDirectoryRoles(
  { database, grants }: PolicySetup,
  subject: string,
  tenant: string | null,
): Promise<void> {
  if (grants === null) return;
  const roles = await database.ask<string>(
    `SELECT DISTINCT to_json(privilege_key)::text AS json FROM ${grants}
     WHERE ${isDirectoryRoleOf('$2')} AND ($3::text IS NULL OR organization_id = $3) AND revoked_at IS NULL LIMIT 5`,
    subject,
    tenant,
  );
  if (roles.length > 0)
    throw new ContractError(
      'invalid_value',
      `${subject} still has roles from the directory (${roles.join(', ')}). Remove the user or their groups there, and run a sync`,
      { reason: 'directory_managed' },
    );
}
