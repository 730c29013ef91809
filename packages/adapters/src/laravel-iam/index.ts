/**
 * Asks a Laravel IAM server for decisions. It needs no client library.
 *
 * @packageDocumentation
 */

export { laravelIamEngine, type LaravelIamOptions } from './engine.js';
