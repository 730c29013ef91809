import type { FilteringAuthorizationEngine } from '../../contracts/index.js';
import { large, onManyRows, type Check } from '../kit/check.js';
import { expectRejection, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { NEAR_SUBJECTS, nearNames, times } from '../kit/probes.js';
import { atOnceAndInTurn, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { diceOf } from '../kit/walk.js';
import { engineChecks } from './authorization-engine.js';
import {
  abilitiesOf,
  checksOnPolicy,
  type AuthorizationEngineHarness,
  type DefineOnPolicy,
} from './engine-harness.js';
import { CLERK, REFUND, REFUNDS, subject, VIEW, VIEWS, WIPE } from './engine-probes.js';
import { randomPolicy, randomRows } from './engine-random.js';
import {
  ask,
  expectAsCheck,
  expectIds,
  expectWholeOrUnavailable,
  NOTHING,
  told,
} from './filtering-probes.js';

type Engine = FilteringAuthorizationEngine;

/** Ids that a split, a cast, a trim or an array literal would change. */
const IDS = ['1', '01', '1 ', 'a:b', 'order:1', '*', '%', 'NULL', '"a",{b}\\', 'é'];
const on = (id: string, rule = VIEWS): typeof VIEWS & { resource: string } => ({
  ...rule,
  resource: `order:${id}`,
});

/**
 * Returns the conformance checks for a `FilteringAuthorizationEngine`. They include the checks for an
 * `AuthorizationEngine`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function filteringAuthorizationEngineChecks<Adapter extends FilteringAuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const check = checksOnPolicy(harness);
  return [
    ...engineChecks(harness, false),
    ...listChecks(check),
    ...[3, 4, 5].map((seed) => {
      const dice = diceOf(seed);
      const policy = randomPolicy(dice, abilitiesOf(harness));
      const rows = times(15, () => randomRows(dice, policy)).flat();
      return check(
        'FILTERING-1',
        `on random policy ${seed}, each list has the ids that check grants`,
        [],
        policy,
        large((engine) => atOnceAndInTurn(rows, ([options]) => expectAsCheck(engine, options))),
      );
    }),
    ...refusalChecks(check, harness),
  ];
}

function listChecks(check: DefineOnPolicy<Engine>): Check[] {
  return [
    check(
      'FILTERING-1',
      'a list has the exact ids of one subject and one type',
      [],
      { grants: [...IDS.map((id) => on(id)), { ...VIEWS, resource: 'invoice:2' }, on('3', REFUNDS)] },
      async (engine) => {
        await expectIds(engine, {}, { in: IDS });
        for (const other of NEAR_SUBJECTS.slice(1)) await expectIds(engine, { subject: other }, NOTHING);
        for (const type of nearNames('order').filter((name) => !name.includes(' ')))
          await expectIds(engine, {}, NOTHING, type);
      },
    ),
    check(
      'FILTERING-1',
      'a deny takes its ids out of a list, and a deny of everything leaves none',
      ['denies'],
      {
        grants: [VIEWS, on('2'), on('1', REFUNDS), on('2', REFUNDS), { subject, permission: WIPE }],
        denies: [...IDS.map((id) => on(id)), on('1', REFUNDS), { subject, permission: WIPE }],
      },
      async (engine) => {
        await expectIds(engine, {}, { notIn: IDS });
        await expectIds(engine, {}, { notIn: [] }, 'invoice');
        await expectIds(engine, { permission: REFUND }, { in: ['2'] });
        await expectIds(engine, { permission: WIPE }, NOTHING);
      },
    ),
    check(
      'FILTERING-1',
      'a role counts in its own organization',
      ['roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk', organizationId: 'org_1' }] },
      async (engine) => {
        await expectIds(engine, { organizationId: 'org_1' }, { notIn: [] });
        await expectIds(engine, { organizationId: 'org_1', permission: WIPE }, NOTHING);
        for (const organizationId of ['org_2', null]) await expectIds(engine, { organizationId }, NOTHING);
      },
    ),
    check(
      'FILTERING-5',
      'a query on one resource, and a type with a colon, are rejected',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        await expectRejection('permittedIds of a query with a resource', () =>
          ask(engine, { resource: 'order:1' }),
        );
        await expectRejection('permittedIds of the type "order:a"', () => ask(engine, {}, 'order:a'));
      },
    ),
  ];
}

function refusalChecks<Adapter extends Engine>(
  check: DefineOnPolicy<Adapter>,
  harness: AuthorizationEngineHarness<Adapter>,
): Check[] {
  const needsAal2 = { requiredAal: { [VIEW]: 'aal2', [REFUND]: 'aal2' } } as const;
  const cannotBreak = lacks(harness, 'breakBackend');
  const shared = { grants: [on('1'), on('1', REFUNDS)], ...needsAal2 };
  return [
    check(
      'FILTERING-2',
      'a step-up is the refusal only if it would add an id',
      ['stepUp'],
      shared,
      async (engine) => {
        expectSame(
          'the refusal of permittedIds at aal1',
          told((await ask(engine, {})).refusal),
          'step_up to aal2',
        );
        await expectIds(engine, { currentAal: 'aal2' }, { in: ['1'] });
        await expectIds(engine, {}, NOTHING, 'invoice');
      },
    ),
    check(
      'FILTERING-2',
      'no step-up is asked for ids that are all denied',
      ['stepUp', 'denies'],
      { ...shared, denies: [on('1'), REFUNDS] },
      async (engine) => {
        for (const permission of [VIEW, REFUND]) await expectIds(engine, { permission }, NOTHING);
      },
    ),
    check(
      'FILTERING-4',
      'a step-up comes with no ids',
      ['stepUp'],
      { grants: [VIEWS, on('1', REFUNDS)], ...needsAal2 },
      async (engine) => {
        for (const permission of [VIEW, REFUND])
          expectSame('the ids beside a step-up', (await ask(engine, { permission })).ids, NOTHING);
      },
    ),
    ...(['in', 'notIn'] as const).map((kind) =>
      onManyRows((count) => {
        const ids = times(count, String);
        const rules = ids.map((id) => on(id));
        return check(
          'FILTERING-3',
          `a long ${kind} is whole, or is refused as unavailable`,
          kind === 'in' ? [] : ['denies'],
          kind === 'in' ? { grants: rules } : { grants: [VIEWS], denies: rules },
          large((engine) => expectWholeOrUnavailable(engine, kind === 'in' ? { in: ids } : { notIn: ids })),
        );
      }),
    ),
    check(
      'FILTERING-3',
      'the refusal is unavailable while the back end is down',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        await expectIds(engine, {}, { notIn: [] });
        await harness.breakBackend?.(original(engine));
        const { ids, refusal } = await ask(engine, {});
        expectSame('the answer of permittedIds in an outage', [told(refusal), ids], ['unavailable', NOTHING]);
      },
      cannotBreak,
    ),
    check(
      'FILTERING-3',
      'a failure in the middle of a list loses no deny',
      ['denies'],
      { grants: [VIEWS], denies: [on('1')] },
      (engine) =>
        throughFailure(
          () => harness.breakBackend?.(original(engine)),
          () => expectWholeOrUnavailable(engine, { notIn: ['1'] }),
        ),
      cannotBreak,
    ),
  ];
}
