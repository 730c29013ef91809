import type { BatchAuthorizationEngine } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { BOB, MANY, NEAR_SUBJECTS, times } from '../kit/probes.js';
import { breakUnder } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { engineChecks } from './authorization-engine.js';
import { checksOnPolicy, type AuthorizationEngineHarness } from './engine-harness.js';
import {
  allow,
  answers,
  deny,
  expectAnswers,
  expectDecision,
  queryOf,
  REFUND,
  VIEWS,
  type Row,
} from './engine-probes.js';

const PLACE = { organizationId: 'org_1', applicationKey: 'shop', resource: 'order:1' };

/**
 * Returns the conformance checks for a `BatchAuthorizationEngine`. They include the checks for an
 * `AuthorizationEngine`, which then also send their queries through `checkAll`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function batchAuthorizationEngineChecks<Adapter extends BatchAuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const check = checksOnPolicy(harness, true);
  const held = [0, 49, 50, 99, 100, 101, 999, 1000, MANY - 1];
  const row = (index: number): Row => (held.includes(index) ? allow : deny)({ resource: `order:${index}` });
  return [
    ...engineChecks(harness, true),
    check(
      'BATCH-1',
      'queries that differ in one field keep their own answers',
      [],
      { grants: [{ ...VIEWS, ...PLACE }] },
      answers(
        allow(PLACE),
        ...NEAR_SUBJECTS.slice(1).map((other) => deny({ ...PLACE, subject: other })),
        deny({ ...PLACE, permission: REFUND }),
        ...['org_2', null].map((organizationId) => deny({ ...PLACE, organizationId })),
        deny({ ...PLACE, applicationKey: 'hr' }),
        ...['order:2', 'invoice:1', '1', null].map((resource) => deny({ ...PLACE, resource })),
      ),
    ),
    check(
      'BATCH-2',
      'a list may be empty, hold one query, or repeat one',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        const other = deny({ subject: BOB });
        for (const rows of [[], [allow()], [other], [allow(), other, allow(), allow(), other]])
          await expectAnswers(engine, rows);
      },
    ),
    check(
      'BATCH-2',
      'a list may hold 1,100 queries',
      [],
      { grants: held.map((index) => ({ ...VIEWS, resource: `order:${index}` })) },
      large(async (engine) => {
        await expectAnswers(engine, times(MANY, row));
      }),
    ),
    check(
      'BATCH-3',
      'every query is an unavailable deny while the back end is down',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        await expectAnswers(engine, [allow(), deny({ subject: BOB })]);
        await harness.breakBackend?.(original(engine));
        await expectAnswers(engine, [deny(), deny({ subject: BOB })], true);
        expectSame('unavailable from check', (await engine.check(queryOf(deny()))).unavailable, true);
      },
      lacks(harness, 'breakBackend'),
    ),
    check(
      'BATCH-3',
      'a failure in the middle of a list leaves each decision in its place',
      [],
      { grants: held.map((index) => ({ ...VIEWS, resource: `order:${index}` })) },
      large(async (engine) => {
        const rows = times(130, row);
        const lists = await breakUnder(
          () => harness.breakBackend?.(original(engine)),
          () => engine.checkAll(rows.map(queryOf)).catch(() => []),
        );
        for (const decisions of lists) {
          expectSame('the number of decisions from checkAll', decisions.length, rows.length);
          for (const [index, decision] of decisions.entries())
            if (!decision.unavailable) expectDecision('the result of checkAll', decision, row(index));
        }
      }),
      lacks(harness, 'breakBackend'),
    ),
  ];
}
