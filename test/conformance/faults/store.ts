import { directorySyncStoreChecks } from 'iam-contracts/conformance';
import type { DirectorySyncTransaction } from 'iam-contracts/directory';
import { asItIs, faulty, roundTrip } from './faulty.js';

export const stores = faulty(
  {
    'drops the source of a user': 'STORE-1',
    'finds a user with LIKE': 'STORE-1',
    'finds a membership in any organization': 'STORE-1',
    'cuts an email at 191 characters': 'STORE-1',
    'commits each statement': 'STORE-2',
    'swallows the failure': 'STORE-2',
    'rolls back by restoring a snapshot': 'STORE-2',
    'takes no lock': 'STORE-3',
    'locks only a user who exists': 'STORE-3',
    'revokes manual grants too': 'STORE-4',
    'deletes a revoked row': 'STORE-4',
    'revokes a revoked row again': 'STORE-4',
    'revokes one row for each key': 'STORE-4',
    'reads only the first 100 grants': 'STORE-1',
    'finds the grants of an organization with LIKE': 'STORE-1',
    'forgets the queue when its first transaction ends': 'STORE-3',
  },
  (has, adapt = asItIs) =>
    // sync-store.ts has the faults of the other checks, which need more members or an outage.
    directorySyncStoreChecks<any>(
      adapt({
        create() {
          const state = {
            tables: { users: [] as any[], memberships: [] as any[], grants: [] as any[] },
            lastId: 0,
          };
          const locks = new Map<string, Promise<unknown>>();
          const matches = (row: any, columns: object) =>
            Object.entries(columns).every(([column, value]) => row[column] === value);

          function statements(undo: (() => unknown)[]): Partial<DirectorySyncTransaction> {
            async function insert(table: keyof typeof state.tables, row: object) {
              await roundTrip();
              state.tables[table].push(row);
              undo.push(() => state.tables[table].splice(state.tables[table].indexOf(row), 1));
            }
            const like = (pattern: string) =>
              new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`);
            return {
              findUser: async (email) =>
                state.tables.users.find((user) =>
                  has('finds a user with LIKE')
                    ? like(email).test(user.email)
                    : has('cuts an email at 191 characters')
                      ? user.email.slice(0, 191) === email.slice(0, 191)
                      : user.email === email,
                ) ?? null,
              async insertUser(user) {
                const id = String(++state.lastId);
                await insert('users', {
                  ...user,
                  id,
                  ...(has('drops the source of a user') && { source: null }),
                });
                return id;
              },
              findMembership: async (organization_id, user_id) =>
                state.tables.memberships.find((row) =>
                  matches(
                    row,
                    has('finds a membership in any organization')
                      ? { user_id }
                      : { organization_id, user_id },
                  ),
                ) ?? null,
              insertMembership: (row) => insert('memberships', row),
              findActiveGrants: async (organization_id, subject_id) =>
                state.tables.grants
                  .filter(
                    (row) =>
                      matches(row, { subject_type: 'user', subject_id, revoked_at: null }) &&
                      (row.organization_id === organization_id ||
                        (has('finds the grants of an organization with LIKE') &&
                          like(row.organization_id).test(organization_id))),
                  )
                  .slice(0, has('reads only the first 100 grants') ? 100 : undefined),
              async insertGrants(rows) {
                for (const row of rows) await insert('grants', { ...row });
              },
              async revokeGrants({ privilege_keys, revoked_at, revoked_reason, source, ...owner }) {
                const done = new Set<string>();
                const columns = {
                  ...owner,
                  ...(!has('revokes manual grants too') && { source }),
                  ...(!has('revokes a revoked row again') && { revoked_at: null }),
                };
                for (const row of state.tables.grants.filter(
                  (one) => matches(one, columns) && privilege_keys.includes(one.privilege_key),
                )) {
                  if (has('revokes one row for each key') && done.size === done.add(row.privilege_key).size)
                    continue;
                  Object.assign(row, { revoked_at, revoked_reason });
                  undo.push(() => Object.assign(row, { revoked_at: null, revoked_reason: null }));
                }
                if (has('deletes a revoked row'))
                  state.tables.grants = state.tables.grants.filter((row) => !row.revoked_at);
              },
            };
          }

          async function run(work: (transaction: object) => Promise<any>) {
            const [undo, snapshot] = [[] as (() => unknown)[], structuredClone(state.tables)];
            try {
              return await work(statements(undo));
            } catch (error) {
              if (has('rolls back by restoring a snapshot')) state.tables = snapshot;
              else if (!has('commits each statement')) for (const step of undo.reverse()) step();
              if (!has('swallows the failure')) throw error;
            }
          }

          function transaction(email: string, work: (transaction: object) => Promise<any>) {
            const isNew = !state.tables.users.some((user) => user.email === email);
            if (has('takes no lock') || (isNew && has('locks only a user who exists'))) return run(work);
            const result = (locks.get(email) ?? Promise.resolve()).then(() => run(work));
            locks.set(
              email,
              result.catch(() => null),
            );
            return has('forgets the queue when its first transaction ends')
              ? result.finally(() => locks.delete(email))
              : result;
          }
          return { state, transaction };
        },
        readGrants: ({ state }: any) => state.tables.grants,
      }),
    ).filter(({ name }) => /^STORE(?!.*(absent member|store’s failure))/.test(name)),
);
