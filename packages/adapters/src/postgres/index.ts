/**
 * Stores the users, memberships and grants of a directory in PostgreSQL. It accepts a pool from the package `pg`.
 *
 * @packageDocumentation
 */

export { postgresDirectoryStore } from './directory-store.js';
export type { PostgresClient, PostgresPool } from './pool.js';
export { MIGRATION, SCHEMA } from './schema.js';
