import { DecisionQuery, type ReadonlyJsonObject } from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readMessage, resourceToEntity, type Entity } from './entity.js';
import { propertiesOf, queryOf, readPart } from './request-parts.js';

/** The body of `POST /access/v1/evaluation`. */
export interface EvaluationRequest {
  /** Who acts. `properties.iam` has `current_aal`. */
  readonly subject: Entity;
  /** The permission. `properties.iam` has `explain` and `min_policy_version`, when one is set. */
  readonly action: { readonly name: string; readonly properties?: ReadonlyJsonObject };
  /** What is acted on. `properties.iam` has `organization`, `application` and `relation`. */
  readonly resource: Entity;
  /** The query's context, and nothing else, so that it can never pose as the level or the tenant. */
  readonly context: ReadonlyJsonObject;
}

/** For a client: the request that asks a query. No resource is the type `iam:none`, and a bare id `iam:untyped`. */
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
  } = readValue(DecisionQuery, query, 'query');
  // A query from an older copy of the package lacks the field.
  const { properties } = query as Partial<DecisionQuery>;
  const wishes = (explain || minPolicyVersion !== null) && { explain, min_policy_version: minPolicyVersion };
  return {
    subject: { ...subject.toJSON(), ...propertiesOf(properties?.subject, { current_aal: currentAal }) },
    action: { name: permission, ...propertiesOf(properties?.action, wishes) },
    // Nulls are written, since some engines skip a deny rule that reads a missing attribute.
    resource: {
      ...resourceToEntity(resource),
      ...propertiesOf(properties?.resource, {
        organization: organizationId,
        application: applicationKey,
        relation,
      }),
    },
    context,
  };
}

/**
 * For a server: the query that a parsed request asks, or a `ContractError` to answer with HTTP 400.
 * A plain client's request is at AAL1 and in no organization, whatever its properties are called.
 */
export function fromEvaluationRequest(body: unknown): DecisionQuery {
  return readMessage(body, (message) => queryOf((name) => readPart(message, name)));
}
