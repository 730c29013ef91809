import { Decision, isAal, type ReadonlyJsonObject } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { asContractError, refuse, under } from '../internal/errors/refuse.js';
import { own } from '../internal/values/own.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { readBoolean, readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readMessage, readOptionalMap, refuseAny } from './entity.js';

/** The answer to an {@link EvaluationRequest}. */
export interface EvaluationResponse {
  /** True for `allow` alone. */
  readonly decision: boolean;
  /** `acr_values` for a step-up, `error` when it is unavailable, and under `iam` the decision's id, version and reasons, when it has any. */
  readonly context?: ReadonlyJsonObject;
}

/** For a server: the answer that gives a decision. A step-up is `false` with `acr_values`, so a plain client denies. */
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
    ...(unavailable && { error: { status: 503, message: 'the engine did not decide' } }),
    ...(told.length > 0 && { iam: Object.fromEntries(told) as ReadonlyJsonObject }),
  };
  return { decision: decision.granted, ...(Object.keys(context).length > 0 && { context }) };
}

/**
 * For a client: the decision in the parsed body of an HTTP 200 answer. It never throws: anything malformed is an
 * unavailable deny that says why, and so is an `error` with a 5xx status. Of several `acr_values`, the first that is a level
 * counts; with none, the answer is malformed.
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
      refuse(['context', 'iam'], 'a sound allow', 'other');
  }

  const failed = isServerError(context.error);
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
  return under(['context', 'iam'], Decision.fromJSON, wire);
}

function isServerError(error: unknown): boolean {
  const status = isPlainObject(error) ? own(error, 'status') : undefined;
  return (typeof status === 'number' || typeof status === 'string') && /^5\d\d$/.test(String(status));
}
