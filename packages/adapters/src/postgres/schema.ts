import { nullish } from 'valibot';
import { aBoolean, readOptions } from '../internal/options.js';
import { aSchema, identifier, literal, tableIn } from './names.js';
import { RULES_TABLE } from './policy/table.js';
import { directoryTables, STORE_TABLES, type Table } from './tables.js';

/** The options of {@link postgresSchema}. */
export interface PostgresSchemaOptions {
  /**
   * The schema that holds the tables, which is created if it is missing. Pass the same one to each store. By default,
   * a table stays where the search path finds it, and a new one goes into the path's first schema.
   */
  readonly schema?: string | null | undefined;
  /** Whether to include `users`, `memberships`, `grants` and `iam_directory_ids`, which {@link postgresDirectoryStore} needs. Default: `false`. */
  readonly directory?: boolean | null | undefined;
}

/**
 * Returns one SQL statement that creates or upgrades the tables of every store. Any number of processes may run it when
 * they start. If the tables are up to date, it takes no lock on them.
 *
 * The statement changes nothing and fails, naming the remedy, if another program has a table of the same name, or if
 * a new table would hide one of ours on the search path. Requests wait while an upgrade waits for its lock, so it also
 * fails after a second if a transaction is using a table that it must change. Run it again then.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * await pool.query(postgresSchema());
 * ```
 */
export function postgresSchema(options: PostgresSchemaOptions = {}): string {
  const { schema, directory = false } = readOptions(options, {
    schema: aSchema,
    directory: nullish(aBoolean),
  });
  const tables = [
    ...STORE_TABLES,
    RULES_TABLE,
    ...(directory ? directoryTables(tableIn(schema, 'users'), tableIn(schema, 'grants')) : []),
  ];
  // The catalog is read through functions. Unlike a query, they see what another process has just created at every
  // isolation level, once a new lock on any table has made this connection refresh its cache.
  const body = `
DECLARE
  existing regclass;
  has_columns boolean;
  usual_lock_timeout text := current_setting('lock_timeout');
BEGIN
  PERFORM pg_advisory_xact_lock(hashtext('iam_sessions'));
  PERFORM FROM pg_catalog.pg_am LIMIT 0;
  SET LOCAL lock_timeout = '1s';
${schema === undefined ? '' : createSchema(identifier(schema))}
${tables.map((table) => createOrUpgrade(table, schema)).join('\n')}

  PERFORM set_config('lock_timeout', usual_lock_timeout, true);
END`;
  let quote = '$iam$';
  while (body.includes(quote)) quote = `$_${quote.slice(1)}`;
  return `DO ${quote}${body} ${quote};`;
}

/** `IF NOT EXISTS` would need the right to create schemas even when this one exists. */
function createSchema(schema: string): string {
  return `  IF to_regnamespace(${literal(schema)}) IS NULL THEN CREATE SCHEMA ${schema}; END IF;`;
}

function createOrUpgrade(
  { name, columns, primaryKey, indexes, upgrades = [] }: Table,
  schema?: string,
): string {
  const table = tableIn(schema, name);
  const [wanted, visible] = [`to_regclass(${literal(table)})`, `to_regclass('${name}')`];
  const parts = [...definitionsOf(columns), ...(primaryKey ? [`PRIMARY KEY (${primaryKey})`] : [])];
  const foreign = `the table ${table} belongs to another program. To keep ours apart, pass the name of a new schema as the option schema to postgresSchema and to each store`;
  const hidden = `a new ${table} would hide our table of that name on the search path, with its rows. Leave out the option schema, or first move our tables with ALTER TABLE … SET SCHEMA`;
  return `
  existing := coalesce(${wanted}, ${visible});
  ${testColumns('existing', columns)}
  IF ${wanted} IS NULL THEN
    ${statements([`CREATE TABLE ${table} (${parts.join(', ')})`, ...(indexes?.(table) ?? [])])}
    IF has_columns AND ${visible} <> existing THEN RAISE duplicate_table USING MESSAGE = ${literal(hidden)}; END IF;
  ELSIF NOT has_columns THEN
    RAISE duplicate_table USING MESSAGE = ${literal(foreign)};
  END IF;${upgrades.map((added) => upgrade(table, added)).join('')}`;
}

function upgrade(table: string, { columns, indexes }: Pick<Table, 'columns' | 'indexes'>): string {
  const additions = definitionsOf(columns).map((column) => `ADD COLUMN IF NOT EXISTS ${column}`);
  return `
  ${testColumns(`to_regclass(${literal(table)})`, columns)}
  IF NOT has_columns THEN
    ${statements([`ALTER TABLE ${table} ${additions.join(', ')}`, ...(indexes?.(table) ?? [])])}
  END IF;`;
}

/** Sets `has_columns`. The function throws for a missing column, and needs neither a lock nor a right to the table. */
function testColumns(table: string, columns: Table['columns']): string {
  return `BEGIN
    PERFORM has_column_privilege(${table}, name, 'SELECT') FROM unnest('{${Object.keys(columns).join()}}'::text[]) AS name;
    has_columns := true;
  EXCEPTION WHEN undefined_column THEN has_columns := false;
  END;`;
}

function definitionsOf(columns: Table['columns']): string[] {
  return Object.entries(columns).map((column) => column.join(' '));
}

function statements(list: readonly string[]): string {
  return list.map((statement) => `${statement};`).join('\n    ');
}
