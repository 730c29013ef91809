/**
 * Stores sessions, step-up challenges and second factors in Redis. It needs the package `redis` or `ioredis`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('redis', 'ioredis');

export type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
export { redisChallengeStore } from './challenge-store.js';
export type { IoRedisClient, RedisClient } from './client.js';
export { connectRedis, type ConnectRedisOptions, type RedisConnection } from './connection.js';
export { redisFactorStore, type RedisFactorOptions } from './factor-store.js';
export type { RedisOptions } from './server.js';
export { redisSessionStore } from './session-store.js';
