/**
 * Stores sessions, step-up challenges, second factors and a directory's users in PostgreSQL. It accepts a pool from
 * the package `pg`.
 *
 * @packageDocumentation
 */

export type { EnrolledFactor, FactorStore } from '../internal/factor-store.js';
export { postgresChallengeStore } from './challenge-store.js';
export type { PostgresOptions, Purgeable } from './database.js';
export { postgresDirectoryStore } from './directory-store.js';
export { postgresFactorStore } from './factor-store.js';
export { LOGIN_SCHEMA } from './login-schema.js';
export type { PostgresClient, PostgresPool } from './pool.js';
export { MIGRATION, SCHEMA } from './schema.js';
export { postgresSessionStore } from './session-store.js';
