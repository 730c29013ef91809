import {
  Decision,
  DecisionQuery,
  SubjectRef,
  type AuthorizationEngine,
  type BatchAuthorizationEngine,
  type DecisionQueryOptions,
} from '../../contracts/index.js';
import { large, type Probe } from '../kit/check.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';
import { atOnceAndInTurn } from '../kit/schedules.js';

export const VIEW = 'shop:orders.view';
export const REFUND = 'shop:orders.refund';
export const WIPE = 'shop:orders.wipe';
/** ADA, as a policy writes her. */
export const subject = String(ADA);

/** How a query differs from "may ADA view orders?", and its answer: `allow`, `deny`, or `step_up to` a level. */
export type Row = readonly [query: Partial<DecisionQueryOptions>, answer: string];

export function queryOf([options]: Row): DecisionQuery {
  return new DecisionQuery({ subject: ADA, permission: VIEW, applicationKey: null, ...options });
}

export function expectDecision(source: string, decision: Decision | null, [options, answer]: Row): void {
  const { outcome, requiredAal } = expectValue(source, decision, Decision);
  const asked = Object.entries({ subject: ADA, permission: VIEW, ...options }).map(
    ([key, value]) => `${key} ${JSON.stringify(value instanceof SubjectRef ? String(value) : value)}`,
  );
  expectSame(
    `${source} for ${asked.join(', ')}`,
    requiredAal === null ? outcome : `${outcome} to ${requiredAal}`,
    answer,
  );
}

export async function expectAnswer(engine: AuthorizationEngine, row: Row): Promise<void> {
  expectDecision('the result of check', await engine.check(queryOf(row)), row);
}

export async function expectAnswers(
  engine: Pick<BatchAuthorizationEngine, 'checkAll'>,
  rows: readonly Row[],
  unavailable = false,
): Promise<void> {
  const decisions: readonly Decision[] = await engine.checkAll(Object.freeze(rows.map(queryOf)));
  expectSame('the number of decisions from checkAll', decisions.length, rows.length);
  for (const [index, row] of rows.entries()) {
    expectDecision('the result of checkAll', decisions[index] ?? null, row);
    expectSame(`unavailable of result ${index} of checkAll`, decisions[index]?.unavailable, unavailable);
  }
}

/** How a probe asks its rows. */
export interface Asking {
  /** In the suite of a `BatchAuthorizationEngine`, the rows go through `checkAll` too. */
  readonly isBatch: boolean;
  /** What each query has unless its row says otherwise. */
  readonly place: Row[0];
}

function placed(rows: readonly Row[], { place }: Asking): Row[] {
  return rows.map(([query, answer]) => [{ ...place, ...query }, answer]);
}

/** Asks the rows at once and in turn, which shows a cache or a merge that ignores part of the query. */
export function answers(...given: Row[]): Probe<AuthorizationEngine, Asking> {
  const probe: Probe<AuthorizationEngine, Asking> = async (engine, asking) => {
    const rows = placed(given, asking);
    await atOnceAndInTurn(rows, (row) => expectAnswer(engine, row));
    // Two at once, and in both orders, which shows a batch that is judged on its first query.
    if (asking.isBatch)
      await Promise.all(
        [rows, [...rows].reverse()].map((order) => expectAnswers(engine as BatchAuthorizationEngine, order)),
      );
  };
  return given.length > 40 ? large(probe) : probe;
}

export const VIEWS = { subject, permission: VIEW };
export const REFUNDS = { subject, permission: REFUND };
export const CLERK = { roles: { 'shop:clerk': [VIEW, REFUND], 'shop:admin': [WIPE] } };
export const EDITS = { subject, relation: 'editor', resource: 'order:1' };
export const AS_EDITOR = { relation: 'editor', resource: 'order:1' };

export const allow = (query: Partial<DecisionQueryOptions> = {}): Row => [query, 'allow'];
export const deny = (query: Partial<DecisionQueryOptions> = {}): Row => [query, 'deny'];
