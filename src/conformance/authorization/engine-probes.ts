import {
  Decision,
  DecisionQuery,
  SubjectRef,
  type AuthorizationEngine,
  type DecisionQueryOptions,
} from '../../contracts/index.js';
import type { Probe } from '../kit/check.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';

export const VIEW = 'shop:orders.view';
export const REFUND = 'shop:orders.refund';
export const WIPE = 'shop:orders.wipe';
/** ADA, as a policy writes her. */
export const subject = String(ADA);

/** How a query differs from "may ADA view orders?", and its answer: `allow`, `deny`, or `step_up to` a level. */
export type Row = readonly [query: Partial<DecisionQueryOptions>, answer: string];

export function queryOf([options]: Row): DecisionQuery {
  return new DecisionQuery({ subject: ADA, permission: VIEW, ...options });
}

export function expectDecision(source: string, decision: Decision | null, [options, answer]: Row): void {
  const { outcome, requiredAal } = expectValue(source, decision, Decision);
  const asked = Object.entries({ subject: ADA, permission: VIEW, ...options }).map(
    ([key, value]) => `${key} ${JSON.stringify(value instanceof SubjectRef ? String(value) : value)}`,
  );
  expectSame(
    `the answer for ${asked.join(', ')}`,
    requiredAal === null ? outcome : `${outcome} to ${requiredAal}`,
    answer,
  );
}

export async function expectAnswer(engine: AuthorizationEngine, row: Row): Promise<void> {
  expectDecision('the result of check', await engine.check(queryOf(row)), row);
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
