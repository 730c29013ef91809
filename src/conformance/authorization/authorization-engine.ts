import type { AuthorizationEngine } from '../../contracts/index.js';
import { EMPTY_POLICY, type Policy } from '../../internal/test-aids/policy.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { readItems } from '../../internal/values/read-items.js';
import { readOneOf } from '../../internal/values/read-scalar.js';
import { checksOn, lacks, type BreakableHarness, type Check, type Probe } from '../kit/check.js';
import { collect, expectRejection } from '../kit/expect.js';
import { ADA, BOB, stored } from '../kit/probes.js';
import { grantChecks, relationChecks, stepUpChecks } from './engine-decisions.js';
import { listChecks } from './engine-lists.js';
import { expectAnswer, subject, VIEW, type EngineOffer } from './engine-probes.js';
import { reachChecks } from './engine-reach.js';

/**
 * The harness of an `AuthorizationEngine`. `create` seeds the engine with the given `policy`, which uses only what the
 * harness offers. Its resources are of the types `order` and `invoice`, and its relations are `editor` and `viewer`.
 */
export interface AuthorizationEngineHarness<Adapter> extends BreakableHarness<
  Adapter,
  { readonly policy: Policy }
> {
  /** What the engine has beyond direct grants. Without `lists`, both lists must reject as `unsupported`. */
  readonly offers?: readonly EngineOffer[] | undefined;
}

const OFFERS: readonly EngineOffer[] = ['roles', 'relations', 'denies', 'stepUp', 'lists'];

/** The checks of an `AuthorizationEngine`. */
export function authorizationEngineChecks<Adapter extends AuthorizationEngine>(
  harness: AuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  const offers = readItems(readAdapter(harness, 'create', 'harness').offers, 'offers', (offer, place) =>
    readOneOf(OFFERS, offer, place),
  );
  const cannotBreak = lacks(harness, 'breakBackend');
  const hasLists = offers.includes('lists');
  const relations = hasLists ? [{ subject, relation: 'editor', resource: 'order:1' }] : [];

  function check(
    rule: string,
    title: string,
    needs: readonly EngineOffer[],
    policy: Partial<Policy>,
    probe: Probe<Adapter>,
    skip: string | null = null,
  ): Check {
    const missing = needs.filter((need) => !offers.includes(need));
    const define = checksOn(harness, () => ({ policy: stored({ ...EMPTY_POLICY, ...policy }) }));
    return define(
      rule,
      title,
      probe,
      missing.length > 0 ? `the harness does not offer ${missing.join(' or ')}` : skip,
    );
  }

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
