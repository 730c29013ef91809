// Changes rules in one statement. The application's transaction may end between any two, and the second would then commit alone.
import { literal } from '../names.js';
import { SEEDS } from '../transaction.js';
import { IDENTITY, isOf, RESOURCE, TENANT } from './table.js';

/** The setting through which the statement gets its `Change`, and returns its outcome. A block has no parameters. */
export const CHANNEL = 'iam.change';

const COLUMNS = 'organization_id, subject, type, key, resource, application_key, expires_at';
const END = `removed_at = moment, removed_by = change ->> 'by'`;
const IS_HOLDER = `type = 'role' AND starts_with(subject, 'user:') AND ${RESOURCE} = '' AND application_key IS NULL
  AND expires_at IS NULL AND organization_id IS NOT NULL`;
/** Adds the ended rows that made their subject the holder of a required role. */
const LOST = `lost || array_agg(id) FILTER (WHERE removed_at IS NOT NULL AND ${IS_HOLDER} AND change -> 'required' ? key)`;

const given = (list: 'add' | 'remove'): string =>
  `(SELECT change ->> 'tenant' AS organization_id, * FROM jsonb_to_recordset(change -> '${list}')
   AS given (subject text, type text, key text, resource text, application_key text, expires_at timestamptz)) AS given`;

/** Which rules a change removes. */
export const REMOVALS = {
  listed: `identity = ANY (ARRAY(SELECT ${IDENTITY} FROM ${given('remove')}))`,
  offboarded: `${isOf(`(change ->> 'offboarded')`)} AND type <> 'deny' AND (change ->> 'tenant' IS NULL OR organization_id = change ->> 'tenant')`,
};

export function changeSql(rules: string, removal: string): string {
  return `DO ${literal(`
    DECLARE
      change jsonb := current_setting('${CHANNEL}');
      moment timestamptz;
      added int := 0;
      removed int := 0;
      replaced int;
      lost bigint[] := '{}';
      orphan record;
    BEGIN
      PERFORM CASE WHEN is_shared THEN pg_advisory_xact_lock_shared(hashtextextended(name, ${SEEDS.rules}))
        ELSE pg_advisory_xact_lock(hashtextextended(name, ${SEEDS.rules})) END
      FROM jsonb_to_recordset(change -> 'locks') AS lock (name text, is_shared boolean);
      moment := coalesce((change ->> 'now')::timestamptz, date_trunc('milliseconds', clock_timestamp()));
      ${remove(rules, removal)}
      ${add(rules)}
      ${keepHolders(rules)}
      PERFORM set_config('${CHANNEL}', json_build_object('added', added, 'removed', removed)::text, true);
    EXCEPTION WHEN SQLSTATE 'IAM01' THEN
      PERFORM set_config('${CHANNEL}', json_build_object('orphan', orphan)::text, true);
    END`)}`;
}

/** An update does not see the row that replaced one for which it waited, so it looks again. */
function remove(rules: string, removal: string): string {
  return `FOR round IN 1..10 LOOP
    EXIT WHEN NOT EXISTS (SELECT FROM ${rules} WHERE removed_at IS NULL AND ${removal});
    IF round = 10 THEN RAISE serialization_failure USING MESSAGE = 'the rules to remove keep coming back'; END IF;
    WITH ended AS (UPDATE ${rules} SET ${END} WHERE removed_at IS NULL AND ${removal} RETURNING *)
    SELECT removed + count(*) FILTER (WHERE coalesce(expires_at > moment, true)), ${LOST} INTO removed, lost FROM ended;
  END LOOP;`;
}

/** For each rule, a round inserts its row, or ends the row that is in its way, or does nothing. */
function add(rules: string): string {
  return `WHILE change -> 'add' <> '[]' AND replaced IS DISTINCT FROM 0 LOOP
    WITH changed AS (
      INSERT INTO ${rules} AS stored (${COLUMNS}, added_at, added_by) SELECT ${COLUMNS}, moment, change ->> 'by' FROM ${given('add')}
      ON CONFLICT (identity) WHERE removed_at IS NULL DO UPDATE SET ${END}
      WHERE stored.expires_at IS DISTINCT FROM excluded.expires_at
        AND (stored.type <> 'deny' OR stored.expires_at < coalesce(excluded.expires_at, 'infinity'))
      RETURNING *
    )
    SELECT added + count(*) - count(removed_at), count(removed_at), ${LOST} INTO added, replaced, lost FROM changed;
  END LOOP;`;
}

/**
 * Of two changes that race, the second to get the lock sees what the first did. With an older snapshot it cannot, so it
 * must also lock a holder's row, which fails if that has changed.
 */
function keepHolders(rules: string): string {
  const holders = `SELECT FROM ${rules} WHERE ${TENANT} = orphan.tenant AND key = orphan.role AND removed_at IS NULL AND ${IS_HOLDER}`;
  return `FOR orphan IN SELECT DISTINCT organization_id AS tenant, key AS role FROM ${rules} WHERE id = ANY (lost) ORDER BY 1 LOOP
    PERFORM pg_advisory_xact_lock(hashtextextended(orphan.tenant, ${SEEDS.holders}));
    IF NOT EXISTS (${holders}) THEN RAISE SQLSTATE 'IAM01'; END IF;
    CONTINUE WHEN current_setting('transaction_isolation') = 'read committed';
    IF NOT EXISTS (${holders} FOR SHARE SKIP LOCKED) THEN
      RAISE serialization_failure USING MESSAGE = 'another transaction is changing the holders of ' || orphan.role;
    END IF;
  END LOOP;`;
}
