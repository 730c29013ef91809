/**
 * Asks Cerbos, or any other server that speaks OpenID AuthZEN 1.0, for decisions. It needs no client library.
 *
 * @packageDocumentation
 */

export { cerbosDialect } from './cerbos-dialect.js';
export type { AuthZenDialect } from './dialect.js';
export { authZenEngine } from './engine.js';
export type { AuthZenEndpoints, AuthZenOptions, AuthZenSearch } from './options.js';
