import { DecisionQuery, type ReadonlyJsonObject } from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readMessage, resourceToEntity, type Entity } from './entity.js';
import { propertiesOf, queryOf, readPart } from './request-parts.js';

/** The body of `POST /access/v1/evaluation`. */
export interface EvaluationRequest {
  /** The subject. Its `properties.iam` holds `current_aal`. */
  readonly subject: Entity;
  /** The permission. Its `properties.iam` holds `explain` and `min_policy_version`, if either is set. */
  readonly action: { readonly name: string; readonly properties?: ReadonlyJsonObject };
  /** The resource. Its `properties.iam` holds `organization`, `application` and `relation`. */
  readonly resource: Entity;
  /** The query's context. It holds nothing else, so a fact in it cannot override the AAL or the tenant. */
  readonly context: ReadonlyJsonObject;
}

/**
 * Returns the request body with which a client asks one query. A query without a resource gets the resource
 * type `iam:none`, and an id without a type gets `iam:untyped`.
 *
 * @throws A `ContractError` if `query` is not a `DecisionQuery`.
 */
export function toEvaluationRequest(query: DecisionQuery): EvaluationRequest {
  const {
    subject,
    permission,
    resource,
    organizationId,
    applicationKey,
    relation,
    currentAal,
    explain,
    minPolicyVersion,
    context,
    properties,
  } = readValue(DecisionQuery, query, 'query');
  const wishes = (explain || minPolicyVersion !== null) && { explain, min_policy_version: minPolicyVersion };
  return {
    subject: { ...subject.toJSON(), ...propertiesOf(properties.subject, { current_aal: currentAal }) },
    action: { name: permission, ...propertiesOf(properties.action, wishes) },
    // Nulls are written, since some engines skip a deny rule that reads a missing attribute.
    resource: {
      ...resourceToEntity(resource),
      ...propertiesOf(properties.resource, {
        organization: organizationId,
        application: applicationKey,
        relation,
      }),
    },
    context,
  };
}

/**
 * Returns the query that a server has received, from the parsed request body. A request without
 * `properties.iam` is at AAL1 and in no organization, whatever its other properties are called.
 *
 * @throws A `ContractError` if the body is malformed. Answer it with HTTP 400.
 */
export function fromEvaluationRequest(body: unknown): DecisionQuery {
  return readMessage(body, (message) => queryOf((name) => readPart(message, name)));
}
