import { array, nullish, pipe, record } from 'valibot';
import { aBaseUrl } from '../internal/fetch-json.js';
import {
  anyString,
  aPositiveInteger,
  aString,
  aUrl,
  objectWith,
  rule,
  SHARED,
  withFunctions,
  type Rules,
} from '../internal/options.js';
import type { AuthZenDialect } from './dialect.js';

/** The options of {@link authZenEngine}. */
export interface AuthZenOptions {
  /** The server's address, without `/access/v1`. */
  readonly url: string;
  /** The full URL of each route that is not at its standard path. */
  readonly endpoints?: AuthZenEndpoints | null | undefined;
  /** Headers to send with every request, such as `authorization`. */
  readonly headers?: Readonly<Record<string, string>> | null | undefined;
  /** How long each request may take, in milliseconds. Default: 2,000. */
  readonly timeoutMs?: number | null | undefined;
  /** The types to search for. Without it, `listSubjects` and `listResources` reject with `unsupported`. */
  readonly search?: AuthZenSearch | null | undefined;
  /** Adapts the requests to one vendor's server. See {@link cerbosDialect}. */
  readonly dialect?: AuthZenDialect | null | undefined;
  /** Called with the cause of each unavailable decision. It cannot change the result. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/** The full URLs of a server's routes. Each defaults to its name under `<url>/access/v1/`. */
export interface AuthZenEndpoints {
  /** The route for one query. */
  readonly evaluation?: string | null | undefined;
  /** The route for a batch, or `null` if the server has none. */
  readonly evaluations?: string | null | undefined;
  /** The route for `listSubjects`. */
  readonly 'search/subject'?: string | null | undefined;
  /** The route for `listResources`. */
  readonly 'search/resource'?: string | null | undefined;
}

/** AuthZEN searches for one type at a time, so the adapter must know which types there are. */
export interface AuthZenSearch {
  /** The types that `listSubjects` searches for, such as `user`. */
  readonly subjectTypes: readonly string[];
  /** The types that `listResources` searches for. */
  readonly resourceTypes: readonly string[];
  /** The most pages for one type. A longer search rejects with `limit_exceeded`. Default: 1,000. */
  readonly maxPages?: number | null | undefined;
}

// The entries of a `Map` or of `Headers` would be lost without a word.
const aPlainObject = rule(
  'a plain object',
  (value) => Object.prototype.toString.call(value) === '[object Object]',
);
const anEndpoint = nullish(aUrl(['https', 'http']));

export const RULES: Rules<AuthZenOptions> = {
  url: aBaseUrl,
  endpoints: nullish(
    objectWith<AuthZenEndpoints>({
      evaluation: anEndpoint,
      evaluations: anEndpoint,
      'search/subject': anEndpoint,
      'search/resource': anEndpoint,
    }),
  ),
  headers: nullish(pipe(aPlainObject, record(anyString, aString))),
  timeoutMs: SHARED.timeoutMs,
  search: nullish(
    objectWith<AuthZenSearch>({
      subjectTypes: array(aString, 'an array'),
      resourceTypes: array(aString, 'an array'),
      maxPages: nullish(aPositiveInteger),
    }),
  ),
  dialect: nullish(withFunctions('request', 'response', 'fits')),
  onError: SHARED.onError,
};
