// The writes of a login that the policy admits.
import { fromAdapter } from '../internal/errors/refuse.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import { readId } from '../internal/values/read-text.js';
import { DirectoryOutcome } from './directory-outcome.js';
import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import type { DirectoryUser } from './directory-user.js';
import { identifyMember, identifyUser } from './identify.js';
import { directoryRoles, emailColumns, newMembership, newUser, roleChange } from './provisioning-rules.js';
import { rolesAfter, type Wanted } from './roles-for-groups.js';
import { writeRoles } from './write-roles.js';

interface Login {
  readonly user: DirectoryUser;
  readonly email: string;
  readonly wanted: Wanted;
  readonly now: () => string;
}

/** No organization has this id, so every membership is of another. */
const NO_ORGANIZATION = '';

/** Finds or makes the account of a login with no organization. */
export async function linkUser(
  transaction: DirectorySyncTransaction,
  login: Login,
): Promise<DirectoryOutcome> {
  const { directoryId } = login.user;
  const known = await identifyUser(transaction, login.email, directoryId);
  if (known === 'conflict') return DirectoryOutcome.conflict();
  const userId = known === 'new' ? await addUser(transaction, login, login.now()) : known.user_id;
  if (directoryId !== null && (known === 'new' || known.directory_id === null))
    await transaction.insertUserDirectoryId(userId, directoryId);
  if (known === 'new') return DirectoryOutcome.provisioned(userId, []);
  if (known.isRenamed) await moveEmail(transaction, NO_ORGANIZATION, userId, login);
  return DirectoryOutcome.linked(userId, []);
}

/** Finds or makes a member's account, and brings its roles in step. */
export async function linkMember(
  transaction: DirectorySyncTransaction,
  organizationId: string,
  login: Login,
): Promise<DirectoryOutcome> {
  const { email, user } = login;
  const known = await identifyMember(transaction, organizationId, email, user.directoryId);
  if (known === 'conflict') return DirectoryOutcome.conflict();
  const [isNew, now] = [known === 'new', login.now()];
  const was =
    known === 'new'
      ? { user_id: await addUser(transaction, login, now), email, directory_id: null, absent_at: null }
      : known;
  const userId = was.user_id;
  if (isNew) await transaction.insertMembership(newMembership(organizationId, userId, now));

  const held = isNew ? [] : directoryRoles(await transaction.findActiveGrants(organizationId, userId));
  const roles = rolesAfter(login.wanted, held);
  await writeRoles(transaction, organizationId, userId, roleChange(held, roles), now);
  if (was.directory_id !== user.directoryId || was.absent_at !== null)
    await transaction.updateMember(organizationId, userId, {
      directory_id: user.directoryId,
      absent_at: null,
    });
  if (normalizeEmail(was.email) !== email) await moveEmail(transaction, organizationId, userId, login);
  return isNew ? DirectoryOutcome.provisioned(userId, roles) : DirectoryOutcome.linked(userId, roles);
}

async function addUser(
  transaction: DirectorySyncTransaction,
  { user, email }: Login,
  now: string,
): Promise<string> {
  return fromAdapter(
    ['store', 'insertUser'],
    readId,
    await transaction.insertUser(newUser(user, email, now)),
  );
}

/** One organization's directory may not move an address that another relies on. */
async function moveEmail(
  transaction: DirectorySyncTransaction,
  organizationId: string,
  userId: string,
  { user, email, now }: Login,
): Promise<void> {
  if (!(await transaction.hasOtherMembership(organizationId, userId)))
    await transaction.updateUser(userId, emailColumns(user, email, now()));
}
