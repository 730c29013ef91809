import { Decision, type AuthorizationEngine, type BatchAuthorizationEngine } from '../../contracts/index.js';
import type { Policy } from '../../internal/test-aids/policy.js';
import { large, onManyRows, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectValue } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, BOB, times } from '../kit/probes.js';
import { breakDuring, breakUnder, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import {
  abilitiesOf,
  checksOnPolicy,
  type AuthorizationEngineHarness,
  type EngineOffer,
} from './engine-harness.js';
import {
  allow,
  AS_EDITOR,
  CLERK,
  deny,
  EDITS,
  expectAnswer,
  queryOf,
  subject,
  VIEW,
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
  isBatch: boolean,
): Check[] {
  const check = checksOnPolicy(harness);
  const cannotBreak = lacks(harness, 'breakBackend');
  const hasLists = abilitiesOf(harness).offers.includes('lists');
  /** The engine has read a grant, and fails to read what restricts it. */
  const midCall = (what: string, needs: EngineOffer[], restriction: Partial<Policy>): Check =>
    check(
      'ENGINE-7',
      `a failure in the middle of a check loses no ${what}`,
      needs,
      { grants: [VIEWS], ...restriction },
      async (engine, { place }) => {
        const query = queryOf(deny(place));
        async function expectRefusal(name: string, call: Promise<Decision | undefined>): Promise<void> {
          const { granted } = expectValue(`the result of ${name}`, (await call) ?? null, Decision);
          expectSame(
            `granted from ${name}, for a query under a ${what}, as the back end failed,`,
            granted,
            false,
          );
        }
        const batch = engine as AuthorizationEngine as BatchAuthorizationEngine;
        await throughFailure(
          () => harness.breakBackend?.(original(engine)),
          () => expectRefusal('check', engine.check(query)),
          async () =>
            isBatch &&
            expectRefusal(
              'checkAll',
              batch.checkAll([query, query]).then((all) => all[1]),
            ),
        );
      },
      cannotBreak,
    );
  return [
    check(
      'ENGINE-7',
      'every query is denied while the back end is down',
      [],
      { grants: [VIEWS] },
      async (engine) => {
        await expectAnswer(engine, allow());
        await harness.breakBackend?.(original(engine));
        await expectAnswer(engine, deny());
        await expectAnswer(engine, deny({ ...AS_EDITOR, subject: BOB }));
      },
      cannotBreak,
    ),
    midCall('deny', ['denies'], { denies: [VIEWS] }),
    midCall('deny of a role’s permission', ['denies', 'roles'], {
      ...CLERK,
      grants: [],
      roleGrants: [{ subject, role: 'shop:clerk' }],
      denies: [VIEWS],
    }),
    midCall('step-up', ['stepUp'], { requiredAal: { [VIEW]: 'aal2' } }),
    check(
      'ENGINE-10',
      'lists reject while the back end is down',
      ['lists'],
      { relations: [EDITS] },
      async (engine) => {
        const lengths = await breakUnder(
          () => harness.breakBackend?.(original(engine)),
          () =>
            Promise.all(
              Object.values(LISTS).map(
                async (list) => (await settle(() => collect(list(engine))))?.length ?? 1,
              ),
            ),
        );
        for (const length of lengths.flat())
          expectSame('the length of a listSubjects or listResources that did not reject', length, 1);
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
            const list = await breakDuring(
              () => harness.breakBackend?.(original(engine)),
              LISTS[name](engine),
            );
            expectSame(`the length of a ${name} that did not reject`, list?.length ?? count, count);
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
            : expectRejection(`${name}, when offers does not include lists,`, read, 'unsupported'));
        }
      },
    ),
  ];
}
