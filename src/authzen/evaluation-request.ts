import { DecisionQuery, SubjectRef, type ReadonlyJsonObject } from '../contracts/index.js';
import { relocated, under, type Path } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import {
  readMessage,
  readOptionalMap,
  readOurs,
  resourceFromEntity,
  resourceToEntity,
  type Entity,
} from './entity.js';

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

/** Which of a query's wire keys travel under `properties.iam` of each part. */
const OURS = {
  subject: ['current_aal'],
  action: ['explain', 'min_policy_version'],
  resource: ['organization', 'application', 'relation'],
} as const;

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
  const wishes = { explain, min_policy_version: minPolicyVersion };
  return {
    subject: { ...subject.toJSON(), properties: { iam: { current_aal: currentAal } } },
    action: {
      name: permission,
      ...((explain || minPolicyVersion !== null) && { properties: { iam: wishes } }),
    },
    // Nulls are written, since some engines skip a deny rule that reads a missing attribute.
    resource: {
      ...resourceToEntity(resource),
      properties: { iam: { organization: organizationId, application: applicationKey, relation } },
    },
    context,
  };
}

/**
 * For a server: the query that a parsed request asks, or a `ContractError` to answer with HTTP 400.
 * A plain client's request is at AAL1 and in no organization. Properties outside `iam` are dropped.
 */
export function fromEvaluationRequest(body: unknown): DecisionQuery {
  return readMessage(body, (message) => {
    const wire = {
      subject: under('subject', SubjectRef.fromJSON, message.subject).toJSON(),
      permission: readOptionalMap(message.action, ['action']).name,
      resource: under('resource', resourceFromEntity, message.resource)?.toString(),
      context: message.context,
      ...readOurs(message, 'subject', OURS.subject),
      ...readOurs(message, 'action', OURS.action),
      ...readOurs(message, 'resource', OURS.resource),
    };
    try {
      return DecisionQuery.fromJSON(wire);
    } catch (error) {
      throw relocated(error, inRequest);
    }
  });
}

function inRequest(path: Path): Path {
  if (path[0] === 'permission') return ['action', 'name'];
  const [part] = Object.entries<readonly unknown[]>(OURS).find(([, keys]) => keys.includes(path[0])) ?? [];
  return part === undefined ? path : [part, 'properties', 'iam', ...path];
}
