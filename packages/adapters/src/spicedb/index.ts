/**
 * Asks SpiceDB for decisions. It needs the package `@authzed/authzed-node`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('@authzed/authzed-node');

export type { SpiceDbOptions } from './client.js';
export { spiceDbEngine } from './engine.js';
export { placed, resourceOf, SCHEMA, subjectOf, type Place } from './schema.js';
