// The tables of the stores. A definition never changes once it is released: add an upgrade instead.

export interface Table {
  readonly name: string;
  /** The columns that its first release gave it, with their types. A table that has them all is ours. */
  readonly columns: Readonly<Record<string, string>>;
  readonly primaryKey?: string;
  /** The statements that follow its creation. `table` is its name as SQL. */
  readonly indexes?: (table: string) => readonly string[];
  /** What later releases added. Each is applied if one of its columns is missing. */
  readonly upgrades?: readonly Pick<Table, 'columns' | 'indexes'>[];
}

/** The collation compares bytes, so that no two ids are taken for one. */
export const ID = 'text COLLATE "C"';
const bySubject = (table: string): string[] => [`CREATE INDEX ON ${table} (subject)`];

export const STORE_TABLES: readonly Table[] = [
  {
    name: 'iam_sessions',
    columns: {
      handle: ID,
      id_hash: `${ID} NOT NULL UNIQUE`,
      replaced_id_hash: `${ID} UNIQUE`,
      subject: `${ID} NOT NULL`,
      meta: 'jsonb NOT NULL',
      started_at: 'timestamptz NOT NULL',
      last_active_at: 'timestamptz NOT NULL',
      idle_timeout: 'interval NOT NULL',
      ends_at: 'timestamptz NOT NULL',
      aal2_at: 'timestamptz',
      aal3_at: 'timestamptz',
    },
    primaryKey: 'handle',
    indexes: bySubject,
  },
  {
    name: 'iam_challenges',
    columns: { key_hash: 'bytea', value: 'text NOT NULL', expires_at: 'timestamptz NOT NULL' },
    primaryKey: 'key_hash',
  },
  {
    name: 'iam_factors',
    columns: {
      id: ID,
      position: 'bigint GENERATED ALWAYS AS IDENTITY',
      subject: `${ID} NOT NULL`,
      method: 'text NOT NULL',
      created_at: 'timestamptz',
      data: 'json NOT NULL',
    },
    primaryKey: 'id',
    indexes: bySubject,
  },
  {
    name: 'iam_factor_counters',
    columns: { key_hash: 'bytea', value: 'bigint NOT NULL' },
    primaryKey: 'key_hash',
  },
  {
    name: 'iam_agents',
    columns: {
      subject: ID,
      status: 'text NOT NULL',
      max_scopes: 'json NOT NULL',
      owner: ID,
      last_suspended_at: 'timestamptz',
      last_suspended_reason: 'json',
    },
    primaryKey: 'subject',
    upgrades: [{ columns: { own_scopes: `json NOT NULL DEFAULT '[]'` } }],
  },
  {
    name: 'iam_delegation_grants',
    columns: {
      id: ID,
      subject: `${ID} NOT NULL`,
      agent: `${ID} NOT NULL`,
      scopes: 'json NOT NULL',
      purpose: 'json NOT NULL',
      status: 'text NOT NULL',
      created_at: 'timestamptz NOT NULL',
      expires_at: 'timestamptz NOT NULL',
      organization_id: ID,
      revoked_at: 'timestamptz',
      revoked_by: ID,
    },
    primaryKey: 'id',
    indexes: bySubject,
  },
];

/** `users` and `grants` are the names of those tables as SQL. */
export function directoryTables(users: string, grants: string): Table[] {
  return [
    {
      name: 'users',
      columns: {
        id: 'text DEFAULT gen_random_uuid()',
        email: 'text NOT NULL',
        name: 'text',
        email_verified_at: 'timestamptz',
        source: 'text',
      },
      primaryKey: 'id',
      // "C" folds ASCII alone. It also finds an account that another program stored in mixed case.
      indexes: (table) => [`CREATE UNIQUE INDEX ON ${table} (lower(email COLLATE "C"))`],
    },
    {
      name: 'memberships',
      columns: {
        organization_id: 'text',
        user_id: `text REFERENCES ${users}`,
        source: 'text NOT NULL',
        joined_at: 'timestamptz NOT NULL',
      },
      primaryKey: 'organization_id, user_id',
      upgrades: [
        {
          columns: { directory_id: 'text', absent_at: 'timestamptz' },
          indexes: (table) => [
            `CREATE UNIQUE INDEX IF NOT EXISTS memberships_directory_id ON ${table} (organization_id, directory_id)`,
            `CREATE INDEX IF NOT EXISTS memberships_user_id ON ${table} (user_id)`,
          ],
        },
      ],
    },
    {
      name: 'grants',
      columns: {
        organization_id: 'text NOT NULL',
        subject_type: 'text NOT NULL',
        subject_id: 'text NOT NULL',
        privilege_type: 'text NOT NULL',
        privilege_key: 'text NOT NULL',
        source: 'text NOT NULL',
        valid_from: 'timestamptz NOT NULL',
        revoked_at: 'timestamptz',
        revoked_reason: 'text',
      },
      indexes: (table) => [
        `CREATE INDEX ON ${table} (organization_id, subject_type, subject_id) WHERE revoked_at IS NULL`,
      ],
    },
    {
      // It has no foreign key, so that what an application already does to its `users` keeps working.
      name: 'iam_directory_ids',
      columns: {
        user_id: 'text',
        directory_id: `${ID} NOT NULL UNIQUE`,
      },
      primaryKey: 'user_id',
      // This index came in the same release as the table, and has no column of its own to show that it is missing.
      indexes: () => [
        `CREATE INDEX ON ${grants} (organization_id, subject_type, subject_id) WHERE revoked_at IS NOT NULL`,
      ],
    },
  ];
}
