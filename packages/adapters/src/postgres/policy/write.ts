import { nullish, unknown } from 'valibot';
import { invalid, readOptions, withFunctions } from '../../internal/options.js';
import { NOW, type Run } from '../database.js';
import { lockRules } from '../transaction.js';
import { CHANGE_KEYS, rowsOf, TENANT_KEYS, tenantOf, type RuleRow } from './arguments.js';
import { ENDED, keepHolders, type Ended } from './holders.js';
import type { PolicyChange, PostgresPolicy } from './policy.js';
import type { PolicySetup } from './setup.js';
import { IDENTITY } from './table.js';

const COLUMNS = 'organization_id, subject, type, key, resource, application_key, expires_at';
/** The rules in `$4`, in the tenant `$2`. Whoever makes the change is `$3`. */
const GIVEN = `(SELECT $2::text AS organization_id, * FROM json_to_recordset($4)
  AS given (subject text, type text, key text, resource text, application_key text, expires_at timestamptz)) AS given`;
const END = `removed_at = ${NOW}, removed_by = $3`;

const KEYS = {
  ...TENANT_KEYS,
  ...CHANGE_KEYS,
  add: unknown(),
  remove: unknown(),
  transaction: nullish(withFunctions('query')),
};

export async function write(setup: PolicySetup, change: PolicyChange): ReturnType<PostgresPolicy['write']> {
  const { by, force, transaction, ...given } = readOptions(change, KEYS);
  const tenant = tenantOf(given, 'global');
  const [remove, add] = [rowsOf(given.remove ?? [], 'remove'), rowsOf(given.add ?? [], 'add')];
  checkKeys(setup, add);

  async function apply(run: Run): ReturnType<PostgresPolicy['write']> {
    const on = <Row>(sql: string, rows: RuleRow[]): Promise<Row[]> =>
      rows.length === 0 ? Promise.resolve([]) : run<Row>(sql, tenant, String(by), JSON.stringify(rows));
    const removed = await on<Ended>(removal(setup.rules), remove);
    const ended = [removed];
    let added = 0;
    // A rule that replaces another takes two rounds. A race can add more.
    for (let waiting = distinct(add); waiting.length > 0;) {
      const changed = await on<Ended & { replaces: string | null }>(addition(setup.rules), waiting);
      const replaced = changed.filter(({ replaces }) => replaces !== null);
      const again = new Set(replaced.map(({ replaces }) => replaces));
      added += changed.length - replaced.length;
      ended.push(replaced);
      waiting = again.size === 0 ? [] : waiting.filter((row) => again.has(nameOf(row)));
    }
    if (force !== true) await keepHolders(setup, run, ended.flat());
    return Object.freeze({ added, removed: removed.filter(({ wasInForce }) => wasInForce).length });
  }

  // The application's transaction may stay open for long, so it holds up the tenant's other writes only if it must.
  const mayEndHolder = [...remove, ...add.filter(({ expires_at }) => expires_at !== null)].some(
    ({ type, key }) => type === 'role' && setup.requiredRoles.includes(key),
  );
  const { database } = setup;
  return transaction === undefined
    ? database.transaction(`rules ${tenant ?? ''}`, async (run, connection) => {
        await lockRules(connection, tenant ?? '');
        return apply(run);
      })
    : database.within(transaction, async (run, connection) => {
        if (mayEndHolder) await lockRules(connection, tenant ?? '');
        return apply(run);
      });
}

function removal(rules: string): string {
  return `UPDATE ${rules} SET ${END} WHERE removed_at IS NULL AND identity = ANY (ARRAY(SELECT ${IDENTITY} FROM ${GIVEN}))
    RETURNING json_build_object(${ENDED})::text AS json`;
}

/** For each rule, it either inserts a row, or ends the row that is in its way, or does nothing. */
function addition(rules: string): string {
  return `INSERT INTO ${rules} AS old (${COLUMNS}, added_at, added_by) SELECT ${COLUMNS}, ${NOW}, $3 FROM ${GIVEN}
    ON CONFLICT (identity) WHERE removed_at IS NULL DO UPDATE SET ${END}
    WHERE old.expires_at IS DISTINCT FROM excluded.expires_at
      AND (old.type <> 'deny' OR old.expires_at < coalesce(excluded.expires_at, 'infinity'))
    RETURNING json_build_object(${ENDED}, 'replaces', CASE WHEN removed_at IS NOT NULL
      THEN array_to_string(ARRAY[subject, type, key, resource, application_key], E'\\n', '') END)::text AS json`;
}

/** A rule's identity within its tenant, as `addition` returns it. */
function nameOf({ subject, type, key, resource, application_key }: RuleRow): string {
  return [subject, type, key, resource, application_key].join('\n');
}

/** Returns the rules as adding them in turn would leave them. They are sorted, so that two writes take their locks in one order. */
function distinct(rows: readonly RuleRow[]): RuleRow[] {
  const endOf = ({ expires_at }: RuleRow): number =>
    expires_at === null ? Infinity : Date.parse(expires_at);
  const byName = new Map<string, RuleRow>();
  for (const row of rows) {
    const earlier = byName.get(nameOf(row)) ?? row;
    if (row.type !== 'deny' || endOf(row) >= endOf(earlier)) byName.set(nameOf(row), row);
  }
  return [...byName.keys()].sort().map((name) => byName.get(name) as RuleRow);
}

function checkKeys({ catalog }: PolicySetup, rows: readonly RuleRow[]): void {
  for (const [index, { type, key }] of rows.entries()) {
    const [kind, known] = type === 'role' ? ['role', catalog.roles] : ['permission', catalog.permissions];
    if (!known.has(key))
      throw invalid(['add', index, 'key'], `expected a ${kind} of the catalog, got ${JSON.stringify(key)}`);
  }
}
