import { isDeepStrictEqual } from 'node:util';
import { Decision } from 'iam-contracts';
import type { EvaluationRequest } from 'iam-contracts/authzen';
import type { Dialect } from './authzen-engine.js';

interface CerbosResponse {
  readonly context?: { readonly 'cerbos.response'?: { readonly results?: readonly Result[] } };
}

interface Result {
  readonly resource?: { readonly id?: string };
  readonly outputs?: readonly { readonly val?: { readonly acr_values?: unknown } | null }[];
}

const WITH_OUTPUTS = { 'cerbos.includeMeta': true };

/**
 * A query's properties are `P.attr` and `R.attr`. Cerbos's policies see neither the subject's type, the context nor the action's
 * properties, so the principal's id is `type:id`, and the others are `R.attr.context` and `R.attr.action`. A deny rule asks for
 * step-up with the output `{"acr_values": "aal2"}`.
 * Run it with `engine.strictEvaluation: true`, or a deny rule that reads a missing attribute is skipped.
 *
 * An allow through any one role beats a deny through another. So give every deny and step-up `roles: ['*']`, and test the
 * role in its condition: `"suspended" in P.roles`.
 */
export function cerbosDialect(rolesOf?: (request: EvaluationRequest) => Promise<readonly string[]>): Dialect {
  return {
    async request(request) {
      const { subject, action, resource, context } = request;
      const taken = reservedIn(request);
      if (taken !== undefined) return Decision.deny({ explanation: [`the property ${taken} is reserved`] });
      const held = [...new Set(await rolesOf?.(request))];
      // Cerbos refuses a principal with no role. Beside a real one, this would slip past that role's denies.
      const roles = held.length > 0 ? held : ['anyone'];
      return {
        subject: {
          ...subject,
          id: `${subject.type}:${subject.id}`,
          properties: { ...subject.properties, 'cerbos.roles': roles },
        },
        action,
        resource: {
          ...resource,
          properties: { ...resource.properties, context, action: action.properties ?? {} },
        },
        context: WITH_OUTPUTS,
      };
    },
    response(body, { resource }) {
      const { context } = body as CerbosResponse;
      // In a batch, each answer carries the results of all.
      const result = context?.['cerbos.response']?.results?.find((one) => one.resource?.id === resource.id);
      const acr_values = result?.outputs?.map(({ val }) => val?.acr_values).find(Boolean);
      return { ...(body as object), context: { acr_values, ...context } };
    },
    // Cerbos takes 50 resources, and judges items that share an id on the first one's properties.
    fits: (batch, { subject, resource }) =>
      batch.length < 50 &&
      isDeepStrictEqual(batch[0]?.subject, subject) &&
      batch.every((other) => other.resource.id !== resource.id),
    defaults: { context: WITH_OUTPUTS },
  };
}

/** Cerbos takes the roles, the scope and the policy's version from `cerbos.*`. To drop a property would hide it from a deny rule. */
function reservedIn({ subject, resource }: EvaluationRequest): string | undefined {
  const [ofSubject, ofResource] = [
    Object.keys(subject.properties ?? {}),
    Object.keys(resource.properties ?? {}),
  ];
  return (
    [...ofSubject, ...ofResource].find((name) => name.startsWith('cerbos.')) ??
    ofResource.find((name) => name === 'context' || name === 'action')
  );
}
