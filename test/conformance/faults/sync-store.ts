import { directorySyncStoreChecks } from 'iam-contracts/conformance';
import { byOffset, faulty, roundTrip } from './faulty.js';

/** Tables with a lock for each key, as a database has them. */
export const syncStores = faulty(
  {
    'lists manual members too': 'SYNCSTORE-1',
    'lists manual roles too': 'SYNCSTORE-1',
    'lists only the first 1,000': 'SYNCSTORE-1',
    'updates the user’s membership of every organization': 'SYNCSTORE-2',
    'leaves a column alone for null': 'SYNCSTORE-2',
    'drops a member whose roles are all revoked': 'SYNCSTORE-1',
    'cuts a member’s roles at 1,024 bytes': 'SYNCSTORE-1',
    'pages by OFFSET, in the order of emails': 'SYNCSTORE-1',
    'keeps ids unique only among present members': 'SYNCSTORE-3',
    'counts only memberships that are not absent': 'SYNCSTORE-5',
    'finds no grants when the read fails': 'STORE-1',
    'finds no grants of an absent member': 'STORE-1',
    'does not undo an update': 'SYNCSTORE-2',
    'ignores the case of an id': 'SYNCSTORE-3',
    'finds an id in any organization': 'SYNCSTORE-3',
    'has no unique index on the id': 'SYNCSTORE-3',
    'locks only an id that is stored': 'SYNCSTORE-4',
    'reads a member before it has their lock': 'SYNCSTORE-4',
    'counts only directory memberships': 'SYNCSTORE-5',
    'ends a list quietly when the store fails': 'SYNCSTORE-6',
    'counts no revocations': 'SYNCSTORE-7',
    'counts the revocations of manual roles too': 'SYNCSTORE-7',
    'finds a member for an id with no organization': 'SYNCSTORE-8',
    'does not lock an id with no organization': 'SYNCSTORE-8',
  },
  (has) => {
    function create() {
      const [users, memberships, grants] = [new Map<string, any>(), [] as any[], [] as any[]];
      const state = { broken: false };
      const locks = new Map<string, Promise<unknown>>();
      const isMember = (row: any) => row.source === 'directory' || has('lists manual members too');
      const userIds = new Map<string, string>();
      const rolesOf = (organization: string, id: string, manualToo: boolean) =>
        grants.filter(
          (one) =>
            one.subject_id === id &&
            one.organization_id === organization &&
            `${one.subject_type} ${one.privilege_type}` === 'user role' &&
            (one.source === 'directory' || manualToo),
        );
      const memberOf = ({ organization_id, user_id, directory_id = null, absent_at = null }: any) => ({
        revocations: has('counts no revocations')
          ? 0
          : rolesOf(organization_id, user_id, has('counts the revocations of manual roles too')).filter(
              (one) => one.revoked_at,
            ).length,
        user_id,
        email: users.get(user_id).email,
        directory_id,
        absent_at,
      });
      const fold = (id?: string) => (has('ignores the case of an id') ? id?.toLowerCase() : id);
      const holderOf = (organization: string, id: string) =>
        memberships.find(
          (row) =>
            fold(row.directory_id) === fold(id) &&
            (row.organization_id === organization || has('finds an id in any organization')),
        );

      async function transaction(email: string, work: (statements: any) => Promise<any>) {
        const [releases, undo] = [[] as (() => void)[], [] as (() => void)[]];
        async function lock(key: string) {
          const before = locks.get(key);
          locks.set(key, Promise.all([before, new Promise<void>((release) => releases.push(release))]));
          await before;
        }
        async function update(row: any, columns: object) {
          await roundTrip();
          const before = Object.fromEntries(Object.keys(columns).map((column) => [column, row[column]]));
          if (!has('does not undo an update')) undo.unshift(() => Object.assign(row, before));
          for (const [column, value] of Object.entries(columns))
            if (value !== null || !has('leaves a column alone for null')) row[column] = value;
        }
        const statements = {
          findUser: async (asked: string) => [...users.values()].find((user) => user.email === asked) ?? null,
          insertUser: async (user: object, id = String(users.size + 1)) => (
            users.set(id, { ...user, id }),
            id
          ),
          insertMembership: async (row: object) => memberships.push({ ...row }),
          insertGrants: async (rows: object[]) => grants.push(...rows.map((row) => ({ ...row }))),
          async findActiveGrants(_: string, id: string) {
            const isAbsent = memberships.some((row) => row.user_id === id && row.absent_at);
            if (isAbsent && has('finds no grants of an absent member')) return [];
            if (state.broken && !has('finds no grants when the read fails'))
              throw new Error('connection lost');
            return state.broken ? [] : grants.filter((row) => row.subject_id === id && !row.revoked_at);
          },
          async revokeGrants({ privilege_keys, revoked_at }: any) {
            for (const row of grants)
              if (privilege_keys.includes(row.privilege_key)) row.revoked_at = revoked_at;
          },
          async lockDirectoryId(organization: string, id: string) {
            if (holderOf(organization, id) || !has('locks only an id that is stored')) await lock(`id ${id}`);
            return holderOf(organization, id)?.user_id ?? null;
          },
          async lockMember(organization: string, id: string) {
            const row = memberships.find(
              (one) => one.organization_id === organization && one.user_id === id && isMember(one),
            );
            const early = row && memberOf(row);
            await lock(`member ${id}`);
            return (has('reads a member before it has their lock') ? early : row && memberOf(row)) ?? null;
          },
          async updateMember(organization: string, id: string, columns: any) {
            const holder = columns.directory_id && holderOf(organization, columns.directory_id);
            if (
              holder &&
              holder.user_id !== id &&
              !(holder.absent_at && has('keeps ids unique only among present members')) &&
              !has('has no unique index on the id')
            )
              throw new Error('duplicate key');
            for (const row of memberships.filter((one) => one.user_id === id))
              if (
                row.organization_id === organization ||
                has('updates the user’s membership of every organization')
              )
                await update(row, columns);
          },
          async lockUserDirectoryId(id: string) {
            if (!has('does not lock an id with no organization')) await lock(`user id ${id}`);
            const member = has('finds a member for an id with no organization')
              ? holderOf('org_1', id)
              : undefined;
            return userIds.get(id) ?? member?.user_id ?? null;
          },
          findUserDirectoryId: async (id: string) =>
            [...userIds].find(([, user]) => user === id)?.[0] ?? null,
          async insertUserDirectoryId(user: string, id: string) {
            await roundTrip();
            if (userIds.has(id)) throw new Error('duplicate key');
            userIds.set(id, user);
            undo.unshift(() => userIds.delete(id));
          },
          updateUser: (id: string, columns: object) => update(users.get(id), columns),
          hasOtherMembership: async (organization: string, id: string) =>
            memberships.some(
              (row) =>
                row.user_id === id &&
                row.organization_id !== organization &&
                !(row.absent_at && has('counts only memberships that are not absent')) &&
                (row.source === 'directory' || !has('counts only directory memberships')),
            ),
        };
        try {
          await lock(`email ${email}`);
          return await work(statements);
        } catch (error) {
          for (const step of undo) step();
          throw error;
        } finally {
          for (const release of releases) release();
        }
      }

      async function* listMembers(organization: string) {
        const query = () =>
          memberships.filter((row) => row.organization_id === organization && isMember(row));
        const rows = has('pages by OFFSET, in the order of emails')
          ? byOffset(() =>
              query().sort((a, b) => (users.get(a.user_id).email < users.get(b.user_id).email ? -1 : 1)),
            )
          : query().slice(0, has('lists only the first 1,000') ? 1000 : undefined);
        for await (const row of rows) {
          if (state.broken && has('ends a list quietly when the store fails')) return;
          if (state.broken) throw new Error('connection lost');
          const held = rolesOf(organization, row.user_id, has('lists manual roles too')).filter(
            (one) => !one.revoked_at,
          );
          const roles = held.map((one) => one.privilege_key);
          const hadRoles = () => grants.some((one) => one.subject_id === row.user_id);
          if (has('drops a member whose roles are all revoked') && roles.length === 0 && hadRoles()) continue;
          const cut = () => roles.join('|').slice(0, 1024).split('|').filter(Boolean);
          yield { ...memberOf(row), roles: has('cuts a member’s roles at 1,024 bytes') ? cut() : roles };
        }
      }
      return { state, transaction, listMembers };
    }
    return directorySyncStoreChecks({ create, breakBackend: ({ state }) => (state.broken = true) }).filter(
      ({ name }) => /^SYNCSTORE|a statement that|an absent member/.test(name),
    );
  },
);
