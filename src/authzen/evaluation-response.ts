import { Decision, isAal, type DecisionJSON, type ReadonlyJsonObject } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { asContractError, refuse, under } from '../internal/errors/refuse.js';
import { own } from '../internal/values/own.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { readBoolean, readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { isContainer } from '../internal/values/same-json.js';
import { hasObligations, readMessage, readOptionalMap, refuseAny } from './entity.js';

/** The answer to an {@link EvaluationRequest}. */
export interface EvaluationResponse {
  /** True only if the outcome is `allow`. */
  readonly decision: boolean;
  /**
   * Holds `acr_values` for a step-up and `error` for an unavailable decision. The decision's id, policy
   * version and reasons are under `iam`.
   */
  readonly context?: ReadonlyJsonObject;
}

const NOT_DECIDED = 'the engine did not decide';

/**
 * Returns the response body with which a server sends a decision. A step-up is sent as `decision: false` with
 * `acr_values`, so a client that knows nothing of step-up denies.
 *
 * @throws A `ContractError` if `decision` is not a `Decision`.
 */
export function toEvaluationResponse(decision: Decision): EvaluationResponse {
  const { allowed, requires_step_up, required_aal, unavailable, ...details } = readValue(
    Decision,
    decision,
    'decision',
  ).toJSON();
  const told = Object.entries(details).filter(
    ([, value]) => value !== null && (!Array.isArray(value) || value.length > 0),
  );
  const context = {
    ...(required_aal !== null && { acr_values: required_aal }),
    ...(unavailable && { error: { status: 503, message: NOT_DECIDED } }),
    ...(told.length > 0 && { iam: Object.fromEntries(told) as ReadonlyJsonObject }),
  };
  return { decision: decision.granted, ...(Object.keys(context).length > 0 && { context }) };
}

/**
 * Returns the decision that a client has received, from the parsed body of an HTTP 200 response. It never
 * throws. A malformed body, or an `error` with a 5xx status, becomes an unavailable deny whose explanation
 * says why.
 *
 * The first of the `acr_values` that is an AAL becomes the required AAL. If none is an AAL, the response
 * counts as malformed. A permit with `obligations` becomes a deny.
 */
export function fromEvaluationResponse(body: unknown): Decision {
  try {
    return readMessage(body, readDecision);
  } catch (error) {
    return malformed(error);
  }
}

export function malformed(error: unknown): Decision {
  return Decision.unavailable({ explanation: [`malformed response: ${asContractError(error).message}`] });
}

const CAVEATS = ['acr_values', 'acrValues', 'amr_values', 'error'];

function readDecision(message: Fields): Decision {
  const granted = readBoolean(message.decision, 'decision');
  const context = readOptionalMap(message.context, ['context']);
  const details = readOptionalMap(context.iam, ['context', 'iam']);
  if (granted) {
    refuseAny(message, CAVEATS, []);
    refuseAny(context, CAVEATS, ['context']);
    // A server that copied a whole decision here may have copied `allowed` to `decision` too.
    if (!Decision.fromResponse({ allowed: true, ...details }).granted)
      refuse(['context', 'iam'], 'details that agree with decision: true', 'details that contradict it');
  }

  const failed = /^5\d\d$/.test(statusOf(context.error) ?? '');
  const levels = readString((failed ? null : context.acr_values) ?? '', ['context', 'acr_values']);
  const level = levels.split(' ').find(isAal) ?? null;
  if (levels !== '' && level === null) refuse(['context', 'acr_values'], 'aal1, aal2 or aal3', show(levels));
  // The verdict is written last, so nothing under `iam` can change it.
  const wire = {
    ...details,
    allowed: granted || level !== null,
    requires_step_up: level !== null,
    required_aal: level,
    ...(failed && { unavailable: true }),
  };
  const decision = under(['context', 'iam'], Decision.fromJSON, wire);
  if (!granted) return explained(decision.toJSON(), reasonsOf(context));
  return hasObligations(message)
    ? explained({ ...decision.toJSON(), allowed: false }, [
        'the permit has obligations, and none is carried out here',
      ])
    : decision;
}

function explained(wire: DecisionJSON, reasons: readonly string[]): Decision {
  const more = new Set(reasons);
  for (const known of wire.explanation) more.delete(known);
  return Decision.fromJSON({ ...wire, explanation: [...wire.explanation, ...more] });
}

/** Each may be text, or hold texts, as by language. `reason_admin` is left out, since it may not reach a user. */
function reasonsOf({ error, reason, reason_user }: Fields): string[] {
  const textsOf = (value: unknown): string[] =>
    (isContainer(value) ? Object.values(value) : [value]).filter((part) => typeof part === 'string');
  const status = statusOf(error);
  const told = textsOf(error).filter((text) => text !== status);
  const errors = told.length === 0 && status !== null ? [`error ${status}`] : told;
  return [...errors, ...textsOf(reason), ...textsOf(reason_user)].filter(
    (text) => text !== '' && text !== NOT_DECIDED,
  );
}

function statusOf(error: unknown): string | null {
  const status = isPlainObject(error) ? own(error, 'status') : undefined;
  return typeof status === 'number' || typeof status === 'string' ? String(status) : null;
}
