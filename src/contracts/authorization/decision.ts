import { asContractError, refuse, ROOT } from '../../internal/errors/refuse.js';
import { fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { isPlainObject, readObject, type Fields } from '../../internal/values/read-container.js';
import { readItems } from '../../internal/values/read-items.js';
import { optional, readBoolean, readCount } from '../../internal/values/read-scalar.js';
import { readName, readString } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, readAal } from '../assurance/aal.js';

/** An engine's answer. Only `allow` grants access. */
export type DecisionOutcome = 'allow' | 'deny' | 'step_up';

/** A rule that led to a decision. */
export interface DecisionMatch {
  /** Its kind, such as `role`, `permission`, `relation` or `deny`. */
  readonly type: string;
  /** Its key, such as `shop:clerk`. */
  readonly key: string;
}

/** The optional details of a {@link Decision}. */
export interface DecisionOptions {
  /** The engine's id for this decision, for audit trails. */
  readonly decisionId?: string | null | undefined;
  /** The version of the policy that answered. */
  readonly policyVersion?: number | null | undefined;
  /** The rules that led to it. */
  readonly matched?: readonly DecisionMatch[] | null | undefined;
  /** The conditions that did not hold. */
  readonly failedConditions?: readonly string[] | null | undefined;
  /** The reasons for the decision, for people to read. */
  readonly explanation?: readonly string[] | null | undefined;
}

/**
 * The wire form of a {@link Decision}. Do not decide access from these fields. Parse them, and test
 * `Decision.granted`.
 */
export interface DecisionJSON {
  /** This is also true while a step-up is pending, so it does not mean that access is granted. */
  readonly allowed: boolean;
  /** The decision's id. */
  readonly decision_id: string | null;
  /** The version of the policy that answered. */
  readonly policy_version: number | null;
  /** Whether the subject must step up first. */
  readonly requires_step_up: boolean;
  /** The AAL to reach. */
  readonly required_aal: Aal | null;
  /** The rules that led to it. */
  readonly matched: readonly DecisionMatch[];
  /** The conditions that did not hold. */
  readonly failed_conditions: readonly string[];
  /** The reasons for the decision, for people to read. */
  readonly explanation: readonly string[];
  /** Present only when the engine could not decide. */
  readonly unavailable?: true;
  /** Present only when the delegation has ended. */
  readonly delegation_ended?: true;
}

const ORIGIN = { decisionId: 'decision_id', policyVersion: 'policy_version' };
const LEVEL = { requiredAal: 'required_aal' };
const REASONS = { matched: 'matched', failedConditions: 'failed_conditions', explanation: 'explanation' };
const KEYS = /* @__PURE__ */ keysOf(ORIGIN, REASONS);
const DENY_KEYS = /* @__PURE__ */ keysOf(ORIGIN, REASONS, { delegationEnded: 'delegation_ended' });
const STEP_UP_KEYS = /* @__PURE__ */ keysOf(LEVEL, ORIGIN, REASONS);
const WIRE_KEYS = /* @__PURE__ */ keysOf(
  { allowed: 'allowed' },
  ORIGIN,
  { requiresStepUp: 'requires_step_up' },
  LEVEL,
  REASONS,
);

type Verdict = DecisionOutcome | 'unavailable';

// `private` stops only TypeScript; this key, which never leaves the module, stops JavaScript too.
const FACTORY = {};

/**
 * An engine's answer to a query. Always test `granted`, because the decision object itself is truthy even for
 * a deny.
 *
 * @example
 * ```ts
 * const decision = Decision.fromResponse({ data: { allowed: true, requires_step_up: true } });
 * decision.granted; // false
 * decision.requiredAal; // 'aal2'
 * ```
 *
 * @sealed
 */
export class Decision extends ValueObject {
  /** `allow`, `deny` or `step_up`. */
  declare readonly outcome: DecisionOutcome;
  /** True only if the outcome is `allow`. */
  declare readonly granted: boolean;
  /**
   * The AAL that the subject must reach before asking again. It is `null` unless the outcome is `step_up`.
   */
  declare readonly requiredAal: Aal | null;
  /** The engine's id for this decision. */
  declare readonly decisionId: string | null;
  /** The version of the policy that answered. */
  declare readonly policyVersion: number | null;
  /** The rules that led to it. */
  declare readonly matched: readonly DecisionMatch[];
  /** The conditions that did not hold. */
  declare readonly failedConditions: readonly string[];
  /** The reasons for the decision, for people to read. */
  declare readonly explanation: readonly string[];
  /** True for a deny that means the engine could not decide. Answer it with HTTP 503, not 403. */
  declare readonly unavailable: boolean;
  /** True for a deny that means an actor was stopped, or the user's consent is gone. Answer it with HTTP 401. */
  declare readonly delegationEnded: boolean;

  private constructor(key: unknown, verdict: Verdict, fields: Fields) {
    super(Decision);
    if (key !== FACTORY) refuse(ROOT, 'Decision.allow, deny or stepUp', 'new Decision');
    const outcome = verdict === 'unavailable' ? 'deny' : verdict;
    this.outcome = outcome;
    this.granted = outcome === 'allow';
    this.requiredAal = outcome === 'step_up' ? readAal(fields.requiredAal ?? Aal.AAL2, 'requiredAal') : null;
    this.decisionId = optional(readName, fields.decisionId, 'decisionId');
    this.policyVersion = optional(readCount, fields.policyVersion, 'policyVersion');
    this.matched = readItems(fields.matched, 'matched', readMatch);
    this.failedConditions = readItems(fields.failedConditions, 'failedConditions', readString);
    this.explanation = readItems(fields.explanation, 'explanation', readString);
    this.unavailable = verdict === 'unavailable';
    this.delegationEnded = readBoolean(fields.delegationEnded ?? false, 'delegationEnded');
    Object.freeze(this);
  }

  /** Returns a decision that grants access. */
  static allow(options: DecisionOptions = {}): Decision {
    return new Decision(FACTORY, 'allow', readOptions(options, KEYS.options));
  }

  /** Returns a decision that denies access. Set `delegationEnded` if an agent's token is of no more use. */
  static deny(
    options: DecisionOptions & { readonly delegationEnded?: boolean | null | undefined } = {},
  ): Decision {
    return new Decision(FACTORY, 'deny', readOptions(options, DENY_KEYS.options));
  }

  /**
   * Returns a deny that means the engine could not decide, because its back end failed or sent something
   * malformed.
   */
  static unavailable(options: DecisionOptions = {}): Decision {
    return new Decision(FACTORY, 'unavailable', readOptions(options, KEYS.options));
  }

  /**
   * Returns a decision that denies access until the subject reaches `requiredAal`, which is AAL2 by default.
   */
  static stepUp(options: DecisionOptions & { readonly requiredAal?: Aal | null | undefined } = {}): Decision {
    return new Decision(FACTORY, 'step_up', readOptions(options, STEP_UP_KEYS.options));
  }

  /**
   * Returns the decision in a server's parsed response body, with or without the `{ data }` envelope. It
   * never throws. A malformed body becomes an unavailable deny whose `explanation` says why.
   */
  static fromResponse(this: void, body: unknown): Decision {
    try {
      return Decision.fromJSON(unwrap(body));
    } catch (error) {
      return Decision.unavailable({ explanation: [`malformed response: ${asContractError(error).message}`] });
    }
  }

  /** Returns the wire form. */
  toJSON(): DecisionJSON {
    return {
      allowed: this.outcome !== 'deny',
      decision_id: this.decisionId,
      policy_version: this.policyVersion,
      requires_step_up: this.outcome === 'step_up',
      required_aal: this.requiredAal,
      matched: this.matched,
      failed_conditions: this.failedConditions,
      explanation: this.explanation,
      ...(this.unavailable && { unavailable: true }),
      ...(this.delegationEnded && { delegation_ended: true }),
    };
  }

  /**
   * Returns the decision that a parsed wire form describes, or throws a {@link ContractError}. Only `allowed`
   * is required.
   */
  static fromJSON(this: void, json: unknown): Decision {
    return fromWire(
      json,
      WIRE_KEYS,
      (wire) =>
        new Decision(FACTORY, readVerdict(wire), {
          requiredAal: optional(readAal, wire.required_aal, 'required_aal'),
          decisionId: wire.decision_id === '' ? null : wire.decision_id,
          policyVersion: wire.policy_version,
          matched: wire.matched,
          failedConditions: wire.failed_conditions,
          explanation: wire.explanation,
          delegationEnded: wire.delegation_ended === true && wire.unavailable !== true,
        }),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<DecisionJSON, Decision> = /* @__PURE__ */ schemaOf(Decision);

  /** The class name. */
  get [Symbol.toStringTag](): 'Decision' {
    return 'Decision';
  }
}

function readVerdict(wire: Fields): Verdict {
  const allowed = readBoolean(wire.allowed, 'allowed');
  const pending = readBoolean(wire.requires_step_up ?? false, 'requires_step_up');
  if (!allowed) return wire.unavailable === true ? 'unavailable' : 'deny';
  if (wire.unavailable === true || wire.delegation_ended === true)
    refuse(
      wire.unavailable === true ? 'unavailable' : 'delegation_ended',
      'no such key when allowed is true',
      'true',
    );
  return pending ? 'step_up' : 'allow';
}

function readMatch(value: unknown): DecisionMatch {
  const { type, key } = readObject(value, ROOT);
  return Object.freeze({ type: readString(type, 'type'), key: readString(key, 'key') });
}

function unwrap(body: unknown): unknown {
  if (!isPlainObject(body) || !Object.hasOwn(body, 'data')) return body;
  // With a verdict on both sides of the envelope, either could be the real one.
  if ('allowed' in body || 'requires_step_up' in body || body.unavailable === true)
    refuse(ROOT, 'the decision either inside or outside the data envelope', 'one in each place');
  return body.data;
}
