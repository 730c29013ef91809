// What the three searches share. Each is an evaluation with one part left open, and a page.
import { Aal, DecisionQuery, type DecisionQueryOptions } from '../contracts/index.js';
import type { Fields } from '../internal/values/read-container.js';
import { asOptions } from '../internal/values/fields.js';
import { optional, readCount } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readOptionalMap } from './entity.js';

/**
 * The fields that every search may have. A parsed search has `applicationKey`, `currentAal`, `context` and
 * `properties` only when the request sets them.
 */
export interface Search extends Pick<
  DecisionQueryOptions,
  'organizationId' | 'applicationKey' | 'currentAal' | 'context' | 'properties'
> {
  /** The `nextToken` of the previous page. */
  readonly pageToken?: string | null | undefined;
  /** The most results that a page may have. */
  readonly limit?: number | null | undefined;
}

/** The paging fields of a search request. */
export interface Paged {
  /** Present only when one of its fields is set. */
  readonly page?: { readonly token?: string; readonly limit?: number };
}

export const LIMITING = ['organizationId', 'applicationKey', 'context', 'properties'];
export const SEARCH_KEYS = [...LIMITING, 'currentAal', 'pageToken', 'limit'];

/** Stands in for the part that is sought, so that the rest is read as an evaluation is. */
export const OPEN = { type: 'any', id: 'any', name: 'any' };

/** The query that has a search's fields. */
export function queryWith(fields: Fields): DecisionQuery {
  const { subject, resource, relation, organizationId, applicationKey, currentAal, context, properties } =
    fields;
  const options = {
    subject,
    resource,
    relation,
    organizationId,
    applicationKey,
    currentAal,
    context,
    properties,
  };
  return new DecisionQuery(
    asOptions<DecisionQueryOptions>({
      ...options,
      permission: OPEN.name,
      explain: null,
      minPolicyVersion: null,
    }),
  );
}

export function writePage(search: Fields): Paged {
  const token = optional(readString, search.pageToken, 'pageToken');
  const limit = optional(readCount, search.limit, 'limit');
  const page = { ...(token ? { token } : {}), ...(limit !== null && { limit }) };
  return Object.keys(page).length > 0 ? { page } : {};
}

/** A search's fields, from its message and the query that was read from that. */
export function readSearch(message: Fields, query: DecisionQuery): Search {
  const { token, limit } = readOptionalMap(message.page, ['page']);
  const { organizationId, applicationKey, currentAal, context } = query;
  const { properties } = query.toJSON();
  return {
    organizationId,
    ...(applicationKey !== null && { applicationKey }),
    ...(currentAal !== Aal.AAL1 && { currentAal }),
    ...(Object.keys(context).length > 0 && { context }),
    ...(properties && { properties }),
    pageToken: readString(token ?? '', ['page', 'token']) || null,
    limit: optional(readCount, limit, ['page', 'limit']),
  };
}
