/**
 * Stores sessions, step-up challenges and second factors in Redis. It needs the package `redis`.
 *
 * @packageDocumentation
 */

export type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
export { redisChallengeStore } from './challenge-store.js';
export { connectRedis, type ConnectRedisOptions, type RedisConnection } from './connection.js';
export { redisFactorStore, type RedisFactorOptions } from './factor-store.js';
export type { RedisClient, RedisOptions } from './script.js';
export { redisSessionStore } from './session-store.js';
