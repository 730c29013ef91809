import type { BatchAuthorizationEngine, Decision } from '../../contracts/index.js';
import { large, type Check, type Probe } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { BOB, MANY, NEAR_SUBJECTS, times } from '../kit/probes.js';
import { authorizationEngineChecks } from './authorization-engine.js';
import { checksOnPolicy, type AuthorizationEngineHarness } from './engine-harness.js';
import {
  allow,
  AS_EDITOR,
  CLERK,
  deny,
  EDITS,
  expectDecision,
  queryOf,
  REFUND,
  REFUNDS,
  subject,
  VIEWS,
  WIPE,
  type Row,
} from './engine-probes.js';

const PLACE = { organizationId: 'org_1', applicationKey: 'shop', resource: 'order:1' };

/** The checks of a `BatchAuthorizationEngine`. Those of an `AuthorizationEngine` are among them. */
export function batchAuthorizationEngineChecks<Adapter extends BatchAuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const check = checksOnPolicy(harness);
  const held = [0, 49, 50, 99, 100, 101, 999, 1000, MANY - 1];
  return [
    ...authorizationEngineChecks(harness),
    check(
      'BATCH-1',
      'queries that differ in one field keep their own answers',
      [],
      { grants: [{ ...VIEWS, ...PLACE }] },
      answersAll(
        allow(PLACE),
        ...NEAR_SUBJECTS.slice(1).map((other) => deny({ ...PLACE, subject: other })),
        deny({ ...PLACE, permission: REFUND }),
        ...['org_2', null].map((organizationId) => deny({ ...PLACE, organizationId })),
        deny({ ...PLACE, applicationKey: 'hr' }),
        ...['order:2', 'invoice:1', '1', null].map((resource) => deny({ ...PLACE, resource })),
      ),
    ),
    check(
      'BATCH-1',
      'each query is judged at its own level',
      ['stepUp'],
      {
        requiredAal: { [REFUND]: 'aal2', [WIPE]: 'aal3' },
        grants: [VIEWS, REFUNDS, { subject, permission: WIPE }],
      },
      answersAll(
        allow({ permission: REFUND, currentAal: 'aal2' }),
        [{ permission: WIPE, currentAal: 'aal2' }, 'step_up to aal3'],
        allow(),
        deny({ permission: REFUND, subject: BOB }),
        [{ permission: REFUND }, 'step_up to aal2'],
      ),
    ),
    check(
      'BATCH-1',
      'a deny overrides a grant in a batch too',
      ['denies'],
      { grants: [VIEWS], denies: [{ ...VIEWS, resource: 'order:1' }] },
      answersAll(allow({ resource: 'order:2' }), allow(), deny({ resource: 'order:1' })),
    ),
    check(
      'BATCH-1',
      'a role allows in a batch too',
      ['roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk' }] },
      answersAll(allow(), deny({ permission: WIPE }), deny({ subject: BOB })),
    ),
    check(
      'BATCH-1',
      'a relation allows its own query alone',
      ['relations'],
      { relations: [EDITS] },
      answersAll(allow(AS_EDITOR), deny({ ...AS_EDITOR, relation: 'viewer' }), deny({ resource: 'order:1' })),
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
        const row = (index: number): Row =>
          (held.includes(index) ? allow : deny)({ resource: `order:${index}` });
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
        await harness.breakBackend?.(engine);
        await expectAnswers(engine, [deny(), deny({ subject: BOB })], true);
        expectSame('unavailable from check', (await engine.check(queryOf(deny()))).unavailable, true);
      },
      lacks(harness, 'breakBackend'),
    ),
  ];
}

async function expectAnswers(
  engine: BatchAuthorizationEngine,
  rows: readonly Row[],
  unavailable = false,
): Promise<void> {
  const decisions: readonly Decision[] = await engine.checkAll(Object.freeze(rows.map(queryOf)));
  expectSame('the number of decisions', decisions.length, rows.length);
  for (const [index, row] of rows.entries()) {
    expectDecision(`result ${index} of checkAll`, decisions[index] ?? null, row);
    // A decision from an older copy of the package lacks the field.
    expectSame(`unavailable of result ${index}`, decisions[index]?.unavailable ?? false, unavailable);
  }
}

/** Asks the rows in order and then in reverse, which shows a batch that is judged on its first query. */
function answersAll(...rows: Row[]): Probe<BatchAuthorizationEngine> {
  return async (engine) => {
    for (const order of [rows, [...rows].reverse()]) await expectAnswers(engine, order);
  };
}
