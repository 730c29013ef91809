import { readSubject, subjectFromWire } from '../common/readers.js';
import {
  Aal,
  ResourceRef,
  SubjectRef,
  type DecisionQuery,
  type ReadonlyJsonObject,
} from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readName } from '../internal/values/read-text.js';
import { readMessage, readOptionalMap, type Entity } from './entity.js';
import { fromEvaluationRequest } from './evaluation-request.js';
import { propertiesOf } from './request-parts.js';
import {
  LIMITING,
  OPEN,
  queryWith,
  readSearch,
  SEARCH_KEYS,
  writePage,
  type Paged,
  type Search,
} from './search.js';

/** The fields that a search for subjects and a search for resources share. */
interface RelationSearch extends Search {
  /** The relation, which is AuthZEN's action. */
  readonly relation: string;
}

/** A search for the subjects of one type that hold a relation on a resource. */
export interface SubjectSearch extends RelationSearch {
  /** The type to search for. */
  readonly subjectType: string;
  /** The resource. */
  readonly resource: ResourceRef;
}

/** A search for the resources of one type on which a subject holds a relation. */
export interface ResourceSearch extends RelationSearch {
  /** The subject. */
  readonly subject: SubjectRef;
  /** The type to search for. */
  readonly resourceType: string;
}

/**
 * The body of `POST /access/v1/search/subject` or `/resource`. The entity that is searched for has a type and
 * no id.
 */
export interface SearchRequest extends Paged {
  /** The subject, or the subject type to search for. */
  readonly subject: Omit<Entity, 'id'> & { readonly id?: string };
  /** The relation. */
  readonly action: { readonly name: string; readonly properties?: ReadonlyJsonObject };
  /** The resource, or the resource type to search for. Its `properties.iam` holds `organization`. */
  readonly resource: Omit<Entity, 'id'> & { readonly id?: string };
  /** Present only when it is not empty. */
  readonly context?: ReadonlyJsonObject;
}

const SUBJECT_SEARCH = ['subjectType', 'resource', 'relation', ...SEARCH_KEYS];
const RESOURCE_SEARCH = ['subject', 'resourceType', 'relation', ...SEARCH_KEYS];

/**
 * Returns the request body with which a client asks for one page of subjects.
 *
 * @throws A `ContractError` if the search is malformed.
 */
export function toSubjectSearchRequest(search: SubjectSearch): SearchRequest {
  const fields = readOptions(search, SUBJECT_SEARCH, LIMITING);
  return write(
    fields,
    { type: readName(fields.subjectType, 'subjectType') },
    readValue(ResourceRef, fields.resource, 'resource').toJSON(),
  );
}

/**
 * Returns the request body with which a client asks for one page of resources.
 *
 * @throws A `ContractError` if the search is malformed.
 */
export function toResourceSearchRequest(search: ResourceSearch): SearchRequest {
  const fields = readOptions(search, RESOURCE_SEARCH, LIMITING);
  return write(fields, readSubject(fields.subject, 'subject').toJSON(), {
    type: readName(fields.resourceType, 'resourceType'),
  });
}

/**
 * Returns the search that a server has received, from the parsed request body.
 *
 * @throws A `ContractError` if the body is malformed. Answer it with HTTP 400.
 */
export function fromSubjectSearchRequest(body: unknown): SubjectSearch {
  return readMessage(body, (message) =>
    Object.freeze({
      subjectType: typeAt(message, 'subject'),
      resource: under('resource', ResourceRef.fromJSON, message.resource),
      ...read(message, 'subject'),
    }),
  );
}

/**
 * Returns the search that a server has received, from the parsed request body.
 *
 * @throws A `ContractError` if the body is malformed. Answer it with HTTP 400.
 */
export function fromResourceSearchRequest(body: unknown): ResourceSearch {
  return readMessage(body, (message) =>
    Object.freeze({
      subject: subjectFromWire(message.subject, 'subject'),
      resourceType: typeAt(message, 'resource'),
      ...read(message, 'resource'),
    }),
  );
}

/** Of our fields, only the tenant is written when it is not set: a server of 1.0.0 refuses the others. */
function write(
  search: Fields,
  subject: SearchRequest['subject'],
  resource: SearchRequest['resource'],
): SearchRequest {
  const { organizationId, applicationKey, currentAal, context, properties } = queryWith({
    ...search,
    subject: new SubjectRef(OPEN.type, OPEN.id),
  });
  const scope = {
    organization: organizationId,
    ...(applicationKey !== null && { application: applicationKey }),
  };
  return {
    subject: {
      ...subject,
      ...propertiesOf(properties.subject, currentAal !== Aal.AAL1 && { current_aal: currentAal }),
    },
    action: { name: readName(search.relation, 'relation'), ...propertiesOf(properties.action, false) },
    resource: { ...resource, ...propertiesOf(properties.resource, scope) },
    ...(Object.keys(context).length > 0 && { context }),
    ...writePage(search),
  };
}

function read(message: Fields, sought: 'subject' | 'resource'): RelationSearch {
  const query = fromEvaluationRequest({
    ...message,
    [sought]: { ...readOptionalMap(message[sought], [sought]), ...OPEN },
  });
  refuseUnheeded(query);
  return { relation: query.permission, ...readSearch(message, query) };
}

/** A search cannot express these, and must not drop them. */
function refuseUnheeded({ relation, minPolicyVersion }: DecisionQuery): void {
  if (relation !== null)
    refuse(
      ['resource', 'properties', 'iam', 'relation'],
      'no such key, because a search uses its action as the relation',
      show(relation),
    );
  if (minPolicyVersion !== null)
    refuse(
      ['action', 'properties', 'iam', 'min_policy_version'],
      'no such key in a search',
      show(minPolicyVersion),
    );
}

function typeAt(message: Fields, part: string): string {
  return readName(readOptionalMap(message[part], [part]).type, [part, 'type']);
}
