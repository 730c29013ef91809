import { ResourceRef, SubjectRef, type ListOptions } from '../contracts/index.js';
import { under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { optional, readCount, readValue } from '../internal/values/read-scalar.js';
import { readId, readName, readString } from '../internal/values/read-text.js';
import { readMessage, readOptionalMap, readOurs, type Entity } from './entity.js';

/** What both searches have. */
interface Search extends ListOptions {
  /** The relation, which is AuthZEN's action. */
  readonly relation: string;
  /** The `nextToken` of the page before. */
  readonly pageToken?: string | null | undefined;
  /** The most results that a page may have. */
  readonly limit?: number | null | undefined;
}

/** Which subjects of one type hold a relation on a resource? */
export interface SubjectSearch extends Search {
  /** The type that is sought. */
  readonly subjectType: string;
  /** The resource. */
  readonly resource: ResourceRef;
}

/** On which resources of one type does a subject hold a relation? */
export interface ResourceSearch extends Search {
  /** The subject. */
  readonly subject: SubjectRef;
  /** The type that is sought. */
  readonly resourceType: string;
}

/** The body of `POST /access/v1/search/subject` or `/resource`. What is sought has no id. */
export interface SearchRequest {
  /** The subject, or the type that is sought. */
  readonly subject: Omit<Entity, 'id'> & { readonly id?: string };
  /** The relation. */
  readonly action: { readonly name: string };
  /** The resource, or the type that is sought. `properties.iam` has `organization`. */
  readonly resource: Omit<Entity, 'id'> & { readonly id?: string };
  /** Written only when one of its fields is set. */
  readonly page?: { readonly token?: string; readonly limit?: number };
}

const SHARED = ['relation', 'organizationId', 'pageToken', 'limit'];
const SUBJECT_SEARCH = ['subjectType', 'resource', ...SHARED];
const RESOURCE_SEARCH = ['subject', 'resourceType', ...SHARED];

/** For a client: the request for one page of subjects. */
export function toSubjectSearchRequest(search: SubjectSearch): SearchRequest {
  const fields = readOptions(search, SUBJECT_SEARCH);
  return write(
    fields,
    { type: readName(fields.subjectType, 'subjectType') },
    readValue(ResourceRef, fields.resource, 'resource').toJSON(),
  );
}

/** For a client: the request for one page of resources. */
export function toResourceSearchRequest(search: ResourceSearch): SearchRequest {
  const fields = readOptions(search, RESOURCE_SEARCH);
  return write(fields, readValue(SubjectRef, fields.subject, 'subject').toJSON(), {
    type: readName(fields.resourceType, 'resourceType'),
  });
}

/** For a server: what a parsed request seeks, or a `ContractError` to answer with HTTP 400. */
export function fromSubjectSearchRequest(body: unknown): SubjectSearch {
  return readMessage(body, (message) =>
    Object.freeze({
      subjectType: textAt(message, 'subject', 'type'),
      resource: under('resource', ResourceRef.fromJSON, message.resource),
      ...read(message),
    }),
  );
}

/** For a server: what a parsed request seeks, or a `ContractError` to answer with HTTP 400. */
export function fromResourceSearchRequest(body: unknown): ResourceSearch {
  return readMessage(body, (message) =>
    Object.freeze({
      subject: under('subject', SubjectRef.fromJSON, message.subject),
      resourceType: textAt(message, 'resource', 'type'),
      ...read(message),
    }),
  );
}

function write(
  search: Fields,
  subject: SearchRequest['subject'],
  resource: SearchRequest['resource'],
): SearchRequest {
  const token = optional(readString, search.pageToken, 'pageToken');
  const limit = optional(readCount, search.limit, 'limit');
  const page = { ...(token ? { token } : {}), ...(limit !== null && { limit }) };
  return {
    subject,
    action: { name: readName(search.relation, 'relation') },
    resource: {
      ...resource,
      properties: { iam: { organization: optional(readId, search.organizationId, 'organizationId') } },
    },
    ...(Object.keys(page).length > 0 && { page }),
  };
}

function read(message: Fields): Search {
  const { token, limit } = readOptionalMap(message.page, ['page']);
  for (const part of ['subject', 'action']) readOurs(message, part, []);
  const { organization } = readOurs(message, 'resource', ['organization']);
  return {
    relation: textAt(message, 'action', 'name'),
    organizationId: optional(readId, organization, ['resource', 'properties', 'iam', 'organization']),
    pageToken: readString(token ?? '', ['page', 'token']) || null,
    limit: optional(readCount, limit, ['page', 'limit']),
  };
}

function textAt(message: Fields, part: string, key: string): string {
  return readName(readOptionalMap(message[part], [part])[key], [part, key]);
}
