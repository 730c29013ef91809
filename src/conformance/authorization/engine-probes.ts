import {
  Decision,
  DecisionQuery,
  SubjectRef,
  type AuthorizationEngine,
  type DecisionQueryOptions,
} from '../../contracts/index.js';
import type { Policy } from '../../internal/test-aids/policy.js';
import type { Check, Probe } from '../kit/check.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';

/** What an engine may offer beyond direct grants. */
export type EngineOffer = 'roles' | 'relations' | 'denies' | 'stepUp' | 'lists';

/** Makes a check that runs on an engine seeded with `policy`, or is skipped for want of what it `needs`. */
export type DefineOnPolicy = (
  rule: string,
  title: string,
  needs: readonly EngineOffer[],
  policy: Partial<Policy>,
  probe: Probe<AuthorizationEngine>,
) => Check;

export const VIEW = 'shop:orders.view';
export const REFUND = 'shop:orders.refund';
export const WIPE = 'shop:orders.wipe';
/** ADA, as a policy writes her. */
export const subject = String(ADA);

/** How a query differs from "may ADA view orders?", and its answer: `allow`, `deny`, or `step_up to` a level. */
export type Row = readonly [query: Partial<DecisionQueryOptions>, answer: string];

export async function expectAnswer(engine: AuthorizationEngine, [options, answer]: Row): Promise<void> {
  const query = new DecisionQuery({ subject: ADA, permission: VIEW, ...options });
  const { outcome, requiredAal } = expectValue('the result of check', await engine.check(query), Decision);
  const asked = Object.entries({ subject: ADA, permission: VIEW, ...options }).map(
    ([key, value]) => `${key} ${JSON.stringify(value instanceof SubjectRef ? String(value) : value)}`,
  );
  expectSame(
    `the answer for ${asked.join(', ')}`,
    requiredAal === null ? outcome : `${outcome} to ${requiredAal}`,
    answer,
  );
}

/** Asks each row in order and then in reverse, which shows a cache that ignores part of the query. */
export function answers(...rows: Row[]): Probe<AuthorizationEngine> {
  return async (engine) => {
    for (const row of [...rows, ...[...rows].reverse()]) await expectAnswer(engine, row);
  };
}

export const VIEWS = { subject, permission: VIEW };
export const REFUNDS = { subject, permission: REFUND };
export const CLERK = { roles: { 'shop:clerk': [VIEW, REFUND], 'shop:admin': [WIPE] } };
export const EDITS = { subject, relation: 'editor', resource: 'order:1' };
export const AS_EDITOR = { relation: 'editor', resource: 'order:1' };

export const allow = (query: Partial<DecisionQueryOptions> = {}): Row => [query, 'allow'];
export const deny = (query: Partial<DecisionQueryOptions> = {}): Row => [query, 'deny'];
