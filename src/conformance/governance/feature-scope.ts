import { parseGovernanceConfig, type GovernanceConfig } from '../../cascade/index.js';
import {
  Decision,
  DecisionQuery,
  FeatureContext,
  type AuthorizationEngine,
  type FeatureContextOptions,
  type FeatureScope,
} from '../../contracts/index.js';
import { checksOn, type Check, type Harness, type Probe } from '../kit/check.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA, BOB, NEAR_SUBJECTS } from '../kit/probes.js';

/** Notes what it is asked, and answers as told. */
interface ScriptedEngine extends Pick<AuthorizationEngine, 'check'> {
  readonly queries: DecisionQuery[];
  answer: () => unknown;
}

type Where = Partial<FeatureContextOptions>;

const EVERYWHERE = { applicationKey: 'shop', roleKey: 'shop:clerk', subject: ADA };
const PERMISSION = 'iam:pim.activate';

/** The checks of a `FeatureScope`. `create` builds it on the given `config` and `engine`. */
export function featureScopeChecks<Adapter extends FeatureScope>(
  harness: Harness<
    Adapter,
    { readonly config: GovernanceConfig; readonly engine: Pick<AuthorizationEngine, 'check'> }
  >,
): readonly Check[] {
  const check = (
    rule: string,
    title: string,
    features: object,
    probe: Probe<Adapter, { engine: ScriptedEngine }>,
  ): Check =>
    checksOn(harness, () => ({ config: parseGovernanceConfig({ features }), engine: scriptedEngine() }))(
      rule,
      title,
      probe,
    );
  const off = (mode: string): object => ({ enabled: 'off', mode });
  const on = (mode: string): object => ({ enabled: 'on', mode });

  return [
    check(
      'FEATURE-1',
      'the most specific setting wins',
      {
        pim: {
          default: 'off',
          apps: { shop: on('app') },
          roles: { 'shop:clerk': off('role') },
          users: { 'user:7': on('user') },
        },
        access_review: {
          default: 'on',
          apps: { shop: off('app') },
          roles: { 'shop:clerk': on('role') },
          users: { 'user:7': off('user') },
        },
      },
      resolves(
        ...(['pim', 'access_review'] as const).flatMap((feature): Row[] => {
          const isPim = feature === 'pim';
          return [
            [{ feature, ...EVERYWHERE }, isPim, 'user'],
            [{ feature, ...EVERYWHERE, subject: BOB }, !isPim, 'role'],
            [{ feature, applicationKey: 'shop', roleKey: 'shop:lead' }, isPim, 'app'],
            [{ feature, applicationKey: 'hr' }, !isPim, isPim ? 'off' : 'on'],
          ];
        }),
      ),
    ),
    check(
      'FEATURE-1',
      'a setting that is not explicit falls through, at last to off',
      {
        pim: {
          apps: { shop: on('app') },
          roles: { 'shop:clerk': { enabled: 'inherit', mode: '' } },
          users: { 'user:7': {} },
        },
      },
      resolves(
        [EVERYWHERE, true, 'app'],
        [{ subject: ADA }, false, 'off'],
        [{ feature: 'sod', ...EVERYWHERE }, false, 'off'],
      ),
    ),
    check(
      'FEATURE-1',
      'an override reaches no name that nearly matches',
      { pim: { default: 'off', apps: { shop: on('app') }, users: { 'user:7': on('user') } } },
      resolves(
        [{ subject: ADA }, true, 'user'],
        ...NEAR_SUBJECTS.slice(1).map((subject): Row => [{ subject }, false, 'off']),
        ...['shop2', 'constructor'].map((name): Row => [
          { applicationKey: name, roleKey: name, organizationId: name },
          false,
          'off',
        ]),
      ),
    ),
    check(
      'FEATURE-2',
      'enabled and mode come from different levels, and detect is enabled',
      {
        sod: {
          default: 'detect',
          apps: { shop: { mode: 'off' } },
          roles: { 'shop:clerk': { enabled: 'off' } },
          users: { 'user:7': { enabled: 'enforce' }, 'user:8': { mode: 'enforce' } },
        },
      },
      resolves(
        [{ feature: 'sod' }, true, 'detect'],
        [{ feature: 'sod', applicationKey: 'shop' }, true, 'off'],
        [{ feature: 'sod', roleKey: 'shop:clerk', subject: BOB }, false, 'enforce'],
        [{ feature: 'sod', roleKey: 'shop:clerk', subject: ADA }, true, 'detect'],
      ),
    ),
    check(
      'FEATURE-3',
      'an organization beats the platform within a level, and for itself alone',
      {
        pim: {
          default: 'off',
          apps: { shop: on('app') },
          roles: { 'shop:clerk': on('role') },
          organizations: { org_1: { default: 'enforce', apps: { shop: off('own app') } } },
        },
      },
      resolves(
        [{ organizationId: 'org_1' }, true, 'enforce'],
        [{ organizationId: 'org_1', applicationKey: 'shop' }, false, 'own app'],
        [{ organizationId: 'org_1', ...EVERYWHERE }, true, 'role'],
        [{ organizationId: 'org_10' }, false, 'off'],
        [{ applicationKey: 'shop' }, true, 'app'],
      ),
    ),
    check(
      'FEATURE-4',
      'a feature with no permission is open to every actor',
      { pim: { default: 'on' }, sod: { permission: PERMISSION } },
      async (scope, { engine }) => {
        engine.answer = () => Decision.deny();
        for (const feature of ['pim', 'access_review'] as const)
          expectSame(
            `isPermitted for ${feature}`,
            await scope.isPermitted(contextOf({ feature }), BOB),
            true,
          );
      },
    ),
    check(
      'FEATURE-4',
      'the engine is asked once, about the actor and the context',
      { pim: { default: 'on', permission: PERMISSION } },
      async (scope, { engine }) => {
        const cases: [Where, object][] = [
          [
            { ...EVERYWHERE, organizationId: 'org_1', currentAal: 'aal2' },
            { organization: 'org_1', application: 'shop', current_aal: 'aal2' },
          ],
          [{}, { organization: null, application: 'iam', current_aal: 'aal1' }],
        ];
        for (const [where, expected] of cases) {
          expectSame('isPermitted after an allow', await scope.isPermitted(contextOf(where), BOB), true);
          const asked = engine.queries.splice(0).map((query) => {
            const { subject, permission, organization, application, current_aal } = expectValue(
              'the query',
              query,
              DecisionQuery,
            ).toJSON();
            return { subject, permission, organization, application, current_aal };
          });
          expectSame('the number of queries', asked.length, 1);
          expectSame('the query', asked[0], { subject: BOB.toJSON(), permission: PERMISSION, ...expected });
        }
      },
    ),
    check(
      'FEATURE-5',
      'only an allow permits',
      { pim: { default: 'on', permission: PERMISSION } },
      async (scope, { engine }) => {
        const answers: Record<string, () => unknown> = {
          'an allow': () => Decision.allow(),
          'a deny': () => Decision.deny(),
          'a pending step-up': () => Decision.stepUp(),
          'a failure of the engine': () => Promise.reject(new Error('the engine is down')),
        };
        for (const [name, answer] of Object.entries(answers)) {
          engine.answer = answer;
          expectSame(
            `isPermitted after ${name}`,
            await scope.isPermitted(contextOf({}), BOB),
            name === 'an allow',
          );
        }
      },
    ),
  ];
}

type Row = readonly [where: Where, enabled: boolean, mode: string];

function resolves(...rows: Row[]): Probe<FeatureScope> {
  return async (scope) => {
    for (const [where, enabled, mode] of rows) {
      const place = Object.entries({ feature: 'pim', ...where })
        .map(([key, value]) => `${key} "${String(value)}"`)
        .join(', ');
      expectSame(`isEnabled for ${place}`, await scope.isEnabled(contextOf(where)), enabled);
      expectSame(`mode for ${place}`, await scope.mode(contextOf(where)), mode);
    }
  };
}

function contextOf(where: Where): FeatureContext {
  return new FeatureContext({ feature: 'pim', ...where });
}

function scriptedEngine(): ScriptedEngine {
  const engine: ScriptedEngine = {
    queries: [],
    answer: () => Decision.allow(),
    async check(query) {
      engine.queries.push(query);
      return (await engine.answer()) as Decision;
    },
  };
  return engine;
}
