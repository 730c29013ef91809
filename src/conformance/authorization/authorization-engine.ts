import type { AuthorizationEngine } from '../../contracts/index.js';
import { lacks, type Check } from '../kit/check.js';
import { collect, expectRejection } from '../kit/expect.js';
import { ADA, BOB } from '../kit/probes.js';
import { grantChecks, relationChecks, stepUpChecks } from './engine-decisions.js';
import { checksOnPolicy, offersOf, type AuthorizationEngineHarness } from './engine-harness.js';
import { listChecks } from './engine-lists.js';
import { expectAnswer, subject, VIEW } from './engine-probes.js';
import { reachChecks } from './engine-reach.js';

/** The checks of an `AuthorizationEngine`. */
export function authorizationEngineChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const check = checksOnPolicy(harness);
  const cannotBreak = lacks(harness, 'breakBackend');
  const hasLists = offersOf(harness).includes('lists');
  const relations = hasLists ? [{ subject, relation: 'editor', resource: 'order:1' }] : [];

  return [
    ...grantChecks(check),
    ...reachChecks(check),
    ...stepUpChecks(check),
    check(
      'ENGINE-7',
      'every query is denied while the back end is down',
      [],
      { grants: [{ subject, permission: VIEW }] },
      async (engine) => {
        await expectAnswer(engine, [{}, 'allow']);
        await harness.breakBackend?.(engine);
        await expectAnswer(engine, [{}, 'deny']);
        await expectAnswer(engine, [{ subject: BOB, relation: 'editor', resource: 'order:1' }, 'deny']);
      },
      cannotBreak,
    ),
    ...relationChecks(check),
    ...listChecks(check),
    check(
      'ENGINE-10',
      'lists reject while the back end is down',
      ['lists'],
      { relations },
      async (engine) => {
        await harness.breakBackend?.(engine);
        for (const [name, list] of listsOf(engine)) await expectRejection(name, list);
      },
      cannotBreak,
    ),
    check(
      'ENGINE-10',
      'lists answer if they are offered, and are unsupported if not',
      [],
      { relations },
      async (engine) => {
        for (const [name, list] of listsOf(engine))
          await (hasLists
            ? list()
            : expectRejection(`${name}, which offers leaves out,`, list, 'unsupported'));
      },
    ),
  ];
}

function listsOf(engine: AuthorizationEngine): [name: string, list: () => Promise<unknown>][] {
  return [
    ['listSubjects', () => collect(engine.listSubjects('editor', 'order', '1'))],
    ['listResources', () => collect(engine.listResources(ADA, 'editor'))],
  ];
}
