/**
 * The SQL that adds what a `DirectorySyncStore` needs to the tables of 1.0.0. It changes no row, and may be run again. Logins wait
 * while it waits for its lock, so it fails after a second if another transaction is using `memberships`.
 */
export const MIGRATION: string = `
  DO $$ BEGIN
    SET LOCAL lock_timeout = '1s';
    ALTER TABLE memberships ADD COLUMN IF NOT EXISTS directory_id text, ADD COLUMN IF NOT EXISTS absent_at timestamptz;
    CREATE UNIQUE INDEX IF NOT EXISTS memberships_directory_id ON memberships (organization_id, directory_id);
    CREATE INDEX IF NOT EXISTS memberships_user_id ON memberships (user_id);
  END $$;`;

/** The SQL that creates the tables `users`, `memberships` and `grants` for {@link postgresDirectoryStore}. */
export const SCHEMA: string = `
  CREATE TABLE users (
    id text PRIMARY KEY DEFAULT gen_random_uuid(), email text NOT NULL, name text,
    email_verified_at timestamptz, source text
  );
  -- "C" folds ASCII alone. It also finds an account that another program stored in mixed case.
  CREATE UNIQUE INDEX ON users (lower(email COLLATE "C"));
  CREATE TABLE memberships (
    organization_id text, user_id text REFERENCES users, source text NOT NULL, joined_at timestamptz NOT NULL,
    PRIMARY KEY (organization_id, user_id)
  );
  CREATE TABLE grants (
    organization_id text NOT NULL, subject_type text NOT NULL, subject_id text NOT NULL,
    privilege_type text NOT NULL, privilege_key text NOT NULL, source text NOT NULL,
    valid_from timestamptz NOT NULL, revoked_at timestamptz, revoked_reason text
  );
  CREATE INDEX ON grants (organization_id, subject_type, subject_id) WHERE revoked_at IS NULL;
  ${MIGRATION}`;
