/**
 * Stores sessions, step-up challenges, second factors, a policy, agents, delegation grants and a directory's users in
 * PostgreSQL. It accepts a pool from the package `pg`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('pg');

export type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
export { postgresAgentRegistry } from './agent-registry.js';
export { postgresChallengeStore } from './challenge-store.js';
export type { PostgresOptions, Purgeable } from './database.js';
export { postgresDelegationGrantStore } from './delegation-grant-store.js';
export { postgresDirectoryStore, type PostgresDirectoryOptions } from './directory-store.js';
export { postgresFactorStore } from './factor-store.js';
export { postgresPolicy, type PostgresPolicyOptions } from './policy/create.js';
export type {
  ListedRule,
  Offboarding,
  PolicyChange,
  PolicyRule,
  PolicySearch,
  PolicyTenant,
  PostgresPolicy,
} from './policy/policy.js';
export type { PostgresClient, PostgresPool } from './pool.js';
export { postgresSchema, type PostgresSchemaOptions } from './schema.js';
export { postgresSessionStore } from './session-store.js';
