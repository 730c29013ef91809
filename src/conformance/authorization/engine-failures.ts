import type { AuthorizationEngine } from '../../contracts/index.js';
import { large, onManyRows, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, BOB, times } from '../kit/probes.js';
import { breakDuring, breakUnder, settle } from '../kit/schedules.js';
import { checksOnPolicy, offersOf, type AuthorizationEngineHarness } from './engine-harness.js';
import {
  allow,
  AS_EDITOR,
  deny,
  EDITS,
  expectAnswer,
  expectDecision,
  queryOf,
  VIEWS,
} from './engine-probes.js';

const LISTS = {
  listSubjects: (engine: AuthorizationEngine): AsyncIterable<unknown> =>
    engine.listSubjects('editor', 'order', '1'),
  listResources: (engine: AuthorizationEngine): AsyncIterable<unknown> => engine.listResources(ADA, 'editor'),
};
/** A relation that adds an item to each list. */
const ITEM = {
  listSubjects: (index: number): typeof EDITS => ({ ...EDITS, subject: `user:n${index}` }),
  listResources: (index: number): typeof EDITS => ({ ...EDITS, resource: `order:n${index}` }),
};

/** ENGINE-7 and ENGINE-10. */
export function failureChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): Check[] {
  const check = checksOnPolicy(harness);
  const cannotBreak = lacks(harness, 'breakBackend');
  const hasLists = offersOf(harness).includes('lists');
  return [
    check(
      'ENGINE-7',
      'every query is denied while the back end is down',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        await expectAnswer(engine, allow());
        await harness.breakBackend?.(engine);
        await expectAnswer(engine, deny());
        await expectAnswer(engine, deny({ ...AS_EDITOR, subject: BOB }));
      },
      cannotBreak,
    ),
    check(
      'ENGINE-7',
      'a failure in the middle of a check loses no deny',
      ['denies'],
      { grants: [VIEWS], denies: [VIEWS] },
      async (engine) => {
        const decisions = await breakUnder(
          () => harness.breakBackend?.(engine),
          () => engine.check(queryOf(deny())),
        );
        for (const decision of decisions) expectDecision('the result of check', decision, deny());
      },
      cannotBreak,
    ),
    check(
      'ENGINE-10',
      'lists reject while the back end is down',
      ['lists'],
      { relations: [EDITS] },
      async (engine) => {
        const lengths = await breakUnder(
          () => harness.breakBackend?.(engine),
          () =>
            Promise.all(
              Object.values(LISTS).map(
                async (list) => (await settle(() => collect(list(engine))))?.length ?? 1,
              ),
            ),
        );
        for (const length of lengths.flat())
          expectSame('the length of a list that did not reject', length, 1);
        for (const [name, list] of Object.entries(LISTS))
          await expectRejection(name, () => collect(list(engine)));
      },
      cannotBreak,
    ),
    ...(['listSubjects', 'listResources'] as const).map((name) =>
      onManyRows((count) =>
        check(
          'ENGINE-10',
          `${name} is whole, or rejects, when the back end fails in its middle`,
          ['lists'],
          { relations: times(count, ITEM[name]) },
          large(async (engine) => {
            const list = await breakDuring(() => harness.breakBackend?.(engine), LISTS[name](engine));
            expectSame('the length of a list that did not reject', list?.length ?? count, count);
          }),
          cannotBreak,
        ),
      ),
    ),
    check(
      'ENGINE-10',
      'lists answer if they are offered, and are unsupported if not',
      [],
      { relations: hasLists ? [EDITS] : [] },
      async (engine) => {
        for (const [name, list] of Object.entries(LISTS)) {
          const read = (): Promise<unknown> => collect(list(engine));
          await (hasLists
            ? read()
            : expectRejection(`${name}, which offers leaves out,`, read, 'unsupported'));
        }
      },
    ),
  ];
}
