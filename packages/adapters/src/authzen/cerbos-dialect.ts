import { isDeepStrictEqual } from 'node:util';
import { Decision } from 'iam-contracts';
import type { EvaluationRequest } from 'iam-contracts/authzen';
import { nullish } from 'valibot';
import { aFunction, check } from '../internal/options.js';
import type { AuthZenDialect } from './dialect.js';

interface CerbosResponse {
  readonly context?: { readonly 'cerbos.response'?: { readonly results?: readonly Result[] } };
}

interface Result {
  readonly resource?: { readonly id?: string };
  readonly outputs?: readonly { readonly val?: { readonly acr_values?: unknown } | null }[];
}

const WITH_OUTPUTS = { 'cerbos.includeMeta': true };

/**
 * Returns the `dialect` that lets {@link authZenEngine} talk to Cerbos. Run Cerbos with
 * `engine.strictEvaluation: true`, or it skips a deny rule that reads a missing attribute.
 *
 * @remarks
 * In a policy, the principal's id is `type:id`. The query's properties are `P.attr`, `R.attr` and
 * `R.attr.action`, and its context is `R.attr.context`. A deny rule asks for a step-up with the output
 * `{"acr_values": "aal2"}`.
 *
 * An allow through one role overrides a deny through another. So give every deny rule `roles: ['*']`, and test
 * the role in its condition, as in `"suspended" in P.roles`.
 *
 * @param rolesOf - Returns the roles of a request's subject. A subject with none has the role `anyone`.
 * @throws A `ContractError` if `rolesOf` is not a function.
 *
 * @example
 * ```ts
 * const engine = authZenEngine({ url: 'http://localhost:3592', dialect: cerbosDialect() });
 * ```
 */
export function cerbosDialect(
  rolesOf?: ((request: EvaluationRequest) => Promise<readonly string[]>) | null,
): AuthZenDialect {
  check(nullish(aFunction), rolesOf, 'rolesOf');
  return {
    async request(request) {
      const { subject, action, resource, context } = request;
      const taken = reservedIn(request);
      if (taken !== undefined) return Decision.deny({ explanation: [`the property ${taken} is reserved`] });
      const held = [...new Set(await rolesOf?.(request))];
      // Cerbos rejects a principal with no role. Added to a real role, `anyone` would bypass that role's denies.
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
    // Cerbos accepts 50 resources, and decides items that share an id on the first one's properties.
    fits: (batch, { subject, resource }) =>
      batch.length < 50 &&
      isDeepStrictEqual(batch[0]?.subject, subject) &&
      batch.every((other) => other.resource.id !== resource.id),
    defaults: { context: WITH_OUTPUTS },
  };
}

/** Cerbos reads its own settings from `cerbos.*`. Dropping such a property would hide it from a deny rule. */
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
