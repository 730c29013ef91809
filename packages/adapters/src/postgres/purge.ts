import type { Run } from './database.js';

const PAGE = 1000;

interface Page {
  readonly deleted: number;
  /** The page's last key, or `null` if it was empty. */
  readonly last: string | null;
}

/** Deletes the rows for which `isLive` does not hold. It walks the primary key once, in pages, and waits for no row. */
export async function purge(ask: Run, table: string, key: string, isLive: string): Promise<number> {
  // The server estimates an ARRAY at a few items, and so looks each up in the index.
  const sql = `WITH
    page AS (SELECT ${key}, ${isLive} AS is_live FROM ${table} WHERE ${key} > $2 ORDER BY ${key} LIMIT ${PAGE}),
    dead AS (SELECT ${key} FROM ${table} WHERE ${key} = ANY (ARRAY(SELECT ${key} FROM page WHERE NOT is_live))
      AND NOT ${isLive} FOR UPDATE SKIP LOCKED),
    deleted AS (DELETE FROM ${table} WHERE ${key} = ANY (ARRAY(TABLE dead)) RETURNING 1)
    SELECT json_build_object(
      'deleted', (SELECT count(*) FROM deleted), 'last', (SELECT ${key} FROM page ORDER BY ${key} DESC LIMIT 1)
    )::text AS json`;
  let total = 0;
  for (let after: string | null = ''; after !== null;) {
    const [{ deleted, last }] = (await ask(sql, after)) as [Page];
    total += deleted;
    after = last;
  }
  return total;
}
