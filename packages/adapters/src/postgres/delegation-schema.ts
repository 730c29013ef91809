/**
 * The SQL that creates the tables `iam_agents` and `iam_delegation_grants`. It does nothing if they exist, so several
 * processes may run it when they start.
 */
export const DELEGATION_SCHEMA: string = `
  DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('iam_agents'));
    IF to_regclass('iam_agents') IS NOT NULL THEN RETURN; END IF;

    CREATE TABLE iam_agents (
      subject text COLLATE "C" PRIMARY KEY,
      status text NOT NULL,
      max_scopes json NOT NULL,
      owner text COLLATE "C",
      last_suspended_at timestamptz,
      last_suspended_reason json
    );

    CREATE TABLE iam_delegation_grants (
      id text COLLATE "C" PRIMARY KEY,
      subject text COLLATE "C" NOT NULL,
      agent text COLLATE "C" NOT NULL,
      scopes json NOT NULL,
      purpose json NOT NULL,
      status text NOT NULL,
      created_at timestamptz NOT NULL,
      expires_at timestamptz NOT NULL,
      organization_id text COLLATE "C",
      revoked_at timestamptz,
      revoked_by text COLLATE "C"
    );
    CREATE INDEX ON iam_delegation_grants (subject);
  END $$;`;
