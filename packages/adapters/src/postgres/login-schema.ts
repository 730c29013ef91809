/**
 * The SQL that creates the tables of the stores for sessions, challenges and factors, whose names start with `iam_`.
 * It does nothing if they exist, so several processes may run it when they start.
 */
export const LOGIN_SCHEMA: string = `
  DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('iam_sessions'));
    IF to_regclass('iam_sessions') IS NOT NULL THEN RETURN; END IF;

    CREATE TABLE iam_sessions (
      handle text COLLATE "C" PRIMARY KEY,
      id_hash text COLLATE "C" NOT NULL UNIQUE,
      replaced_id_hash text COLLATE "C" UNIQUE,
      subject text COLLATE "C" NOT NULL,
      meta jsonb NOT NULL,
      started_at timestamptz NOT NULL,
      last_active_at timestamptz NOT NULL,
      idle_timeout interval NOT NULL,
      ends_at timestamptz NOT NULL,
      aal2_at timestamptz,
      aal3_at timestamptz
    );
    CREATE INDEX ON iam_sessions (subject);

    CREATE TABLE iam_challenges (
      key_hash bytea PRIMARY KEY,
      value text NOT NULL,
      expires_at timestamptz NOT NULL
    );

    CREATE TABLE iam_factors (
      id text COLLATE "C" PRIMARY KEY,
      position bigint GENERATED ALWAYS AS IDENTITY,
      subject text COLLATE "C" NOT NULL,
      method text NOT NULL,
      created_at timestamptz,
      data json NOT NULL
    );
    CREATE INDEX ON iam_factors (subject);
    CREATE TABLE iam_factor_counters (
      key_hash bytea PRIMARY KEY,
      value bigint NOT NULL
    );
  END $$;`;
