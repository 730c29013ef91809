import type { Aal, Decision, Principal } from '../contracts/index.js';
import type { Question } from './question.js';
import type { VerdictReason } from './verdict-reason.js';

/**
 * One line of an audit log. It is flat JSON, and holds no secret and nothing from a query's context.
 *
 * @sealed
 */
export interface VerdictRecord {
  /** The principal's subject as `type:id`, or `null` if there was no principal. */
  readonly subject: string | null;
  /** Who was calling for the subject, as `type:id`, or `null` if the subject was. */
  readonly actor: string | null;
  /** The id of the consent that the actor cited. */
  readonly delegation_grant_id: string | null;
  /** The tenant that the principal was bound to. */
  readonly principal_organization_id: string | null;
  /** The AAL that counted for this request. */
  readonly aal: Aal;
  /** The permission that was required. */
  readonly permission: string;
  /** The resource, as `type:id` or as an id without a type. */
  readonly resource: string | null;
  /** The tenant in which the permission was required. */
  readonly organization_id: string | null;
  /** The application in which the permission was required. */
  readonly application_key: string | null;
  /** Whether this requirement was met. An outage can still make `filter` refuse its whole list. */
  readonly granted: boolean;
  /** The verdict's reason. */
  readonly reason: VerdictReason;
  /** The engine's id for its decision, if it gave one. */
  readonly decision_id: string | null;
  /** Present only for `where`. The record then says whether any resource of this type was granted. */
  readonly resource_type?: string;
}

export function recordOf(
  principal: Principal | null,
  { query, resourceType }: Question,
  { reason, decision }: { readonly reason: VerdictReason; readonly decision?: Decision },
): VerdictRecord {
  return Object.freeze({
    subject: principal?.subject.toString() ?? null,
    actor: principal?.delegation?.actors[0].toString() ?? null,
    delegation_grant_id: principal?.delegation?.grantId ?? null,
    principal_organization_id: principal?.organizationId ?? null,
    aal: query.currentAal,
    permission: query.permission,
    resource: query.resource?.toString() ?? null,
    organization_id: query.organizationId,
    application_key: query.applicationKey,
    granted: reason === 'granted',
    reason,
    decision_id: decision?.decisionId ?? null,
    ...(resourceType !== undefined && { resource_type: resourceType }),
  });
}
