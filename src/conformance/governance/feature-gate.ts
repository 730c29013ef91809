import { parseGovernanceConfig, type GovernanceConfig } from '../../cascade/index.js';
import {
  Decision,
  DecisionQuery,
  type AuthorizationEngine,
  type FeatureEvaluation,
  type FeatureGate,
  type FeatureRequest,
} from '../../contracts/index.js';
import { checksOn, large, type Check } from '../kit/check.js';
import { expectRejection, expectSame, expectValue } from '../kit/expect.js';
import type { Harness } from '../kit/harness.js';
import { BOB } from '../kit/probes.js';
import { diceOf } from '../kit/walk.js';
import {
  contextOf,
  EVERYWHERE,
  scriptedEngine,
  type DefineOnFeatures,
  type Where,
} from './feature-probes.js';
import { randomFeatures } from './feature-random.js';
import { evaluates, NOBODY, ON, roleChecks, type Case } from './feature-roles.js';
import { featureScopeChecks } from './feature-scope.js';

const PERMISSION = 'iam:pim.activate';

/**
 * Returns the conformance checks for a `FeatureGate`. They include the checks for a `FeatureScope`. The harness's
 * `create` must build the gate on the given `config` and `engine`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function featureGateChecks<Adapter extends FeatureGate>(
  harness: Harness<
    Adapter,
    { readonly config: GovernanceConfig; readonly engine: Pick<AuthorizationEngine, 'check'> }
  >,
): readonly Check[] {
  const check: DefineOnFeatures<FeatureGate> = (rule, title, features, probe) =>
    checksOn(harness, () => ({ config: parseGovernanceConfig({ features }), engine: scriptedEngine() }))(
      rule,
      title,
      probe,
    );
  return [...featureScopeChecks(harness), ...roleChecks(check), ...decisionChecks(check)];
}

function decisionChecks(check: DefineOnFeatures<FeatureGate>): Check[] {
  const guarded = { pim: { permission: PERMISSION, roles: { a: ON, b: ON } }, sod: { default: 'on' } };
  const answers: readonly (readonly [name: string, answer: () => unknown, gist: string])[] = [
    ['an allow', () => Decision.allow(), 'allow'],
    ['a deny', () => Decision.deny(), 'deny'],
    ['a pending step-up', () => Decision.stepUp({ requiredAal: 'aal3' }), 'step_up to aal3'],
    ['an unavailable decision', () => Decision.unavailable(), 'unavailable'],
    ['a failure of the engine', () => Promise.reject(new Error('the engine is down')), 'unavailable'],
  ];
  const evaluate = (gate: FeatureGate, where: Where = {}): Promise<FeatureEvaluation> =>
    gate.evaluate({ context: contextOf({ subject: NOBODY, ...where }), actor: BOB, roleKeys: ['a', 'b'] });
  const { features, rows } = randomFeatures(diceOf(4));
  return [
    check(
      'GATE-5',
      'the engine is not asked about a feature that is off, or that has no permission',
      guarded,
      async (gate, { engine }) => {
        const off = await gate.evaluate({
          context: contextOf({ subject: NOBODY }),
          actor: BOB,
          roleKeys: [],
        });
        expectSame('the decision for a feature that is off', gistOf(off), null);
        expectSame(
          'the decision without a permission',
          gistOf(await evaluate(gate, { feature: 'sod' })),
          'allow',
        );
        expectSame('the number of queries', engine.queries.length, 0);
      },
    ),
    check(
      'GATE-5',
      'the engine is asked once about the actor, however many roles there are',
      guarded,
      async (gate, { engine }) => {
        const place = { organizationId: 'org_1', applicationKey: 'shop', currentAal: 'aal2' } as const;
        await evaluate(gate, { ...EVERYWHERE, ...place });
        expectSame(
          'the queries',
          engine.queries.map((query) =>
            new DecisionQuery({ ...query, context: null, resource: null, explain: null }).toJSON(),
          ),
          [new DecisionQuery({ ...place, subject: BOB, permission: PERMISSION }).toJSON()],
        );
      },
    ),
    check(
      'GATE-5',
      'a denial, a step-up and an outage can be told apart',
      guarded,
      async (gate, { engine }) => {
        for (const [name, answer, gist] of answers) {
          engine.answer = answer;
          expectSame(`the decision after ${name}`, gistOf(await evaluate(gate)), gist);
        }
      },
    ),
    check(
      'GATE-6',
      'only an allow is granted, though the feature stays on',
      guarded,
      async (gate, { engine }) => {
        for (const [name, answer, gist] of answers) {
          engine.answer = answer;
          const { enabled, granted } = await evaluate(gate);
          expectSame(`enabled and granted after ${name}`, [enabled, granted], [true, gist === 'allow']);
        }
      },
    ),
    check(
      'GATE-6',
      'with no roles, a random config resolves as for a FeatureScope',
      features,
      large(
        evaluates(
          ...rows.map(([where, enabled, mode]): Case => [where, [], { enabled, granted: enabled, mode }]),
        ),
      ),
    ),
    check('GATE-7', 'a request without the roles or the subject rejects', guarded, async (gate) => {
      await expectRejection('evaluate with no subject', () => evaluate(gate, { subject: null }));
      const request = { context: contextOf({ subject: NOBODY }), actor: BOB } as FeatureRequest;
      await expectRejection('evaluate with no roleKeys', () => gate.evaluate(request));
    }),
  ];
}

function gistOf({ decision }: FeatureEvaluation): string | null {
  if (decision === null) return null;
  const { unavailable, outcome, requiredAal } = expectValue('decision', decision, Decision);
  if (unavailable) return 'unavailable';
  return requiredAal === null ? outcome : `${outcome} to ${requiredAal}`;
}
