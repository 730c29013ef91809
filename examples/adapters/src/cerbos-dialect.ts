import type { EvaluationRequest } from 'iam-contracts/authzen';
import type { Dialect } from './authzen-engine.js';

interface CerbosResponse {
  readonly context?: {
    readonly 'cerbos.response'?: { readonly results?: readonly { readonly outputs?: readonly Output[] }[] };
  };
}

interface Output {
  readonly val?: { readonly acr_values?: unknown } | null;
}

/**
 * Cerbos's policies see neither the subject's type nor the context, so the principal's id is `type:id` and the
 * context is `R.attr.context`. A deny rule asks for step-up with the output `{"acr_values": "aal2"}`.
 * Run it with `engine.strictEvaluation: true`, or a deny rule that reads a missing attribute is skipped.
 */
export function cerbosDialect(rolesOf?: (request: EvaluationRequest) => Promise<readonly string[]>): Dialect {
  return {
    async request(request) {
      const { subject, action, resource, context } = request;
      // Cerbos refuses a principal with no role.
      const roles = ['anyone', ...((await rolesOf?.(request)) ?? [])];
      return {
        subject: {
          ...subject,
          id: `${subject.type}:${subject.id}`,
          properties: { ...subject.properties, 'cerbos.roles': roles },
        },
        action,
        resource: { ...resource, properties: { ...resource.properties, context } },
        context: { 'cerbos.includeMeta': true },
      };
    },
    response(body) {
      const { context } = body as CerbosResponse;
      const outputs = context?.['cerbos.response']?.results?.[0]?.outputs ?? [];
      const acr_values = outputs.map(({ val }) => val?.acr_values).find(Boolean);
      return { ...(body as object), context: { acr_values, ...context } };
    },
  };
}
