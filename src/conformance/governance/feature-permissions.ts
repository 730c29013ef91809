import { Decision, DecisionQuery } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA, BOB, NEAR_SUBJECTS } from '../kit/probes.js';
import { atOnceAndInTurn } from '../kit/schedules.js';
import { contextOf, EVERYWHERE, type DefineOnFeatures, type Where } from './feature-probes.js';

const PERMISSION = 'iam:pim.activate';

/** FEATURE-4 and FEATURE-5. */
export function permissionChecks(check: DefineOnFeatures): Check[] {
  return [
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
      {
        pim: { default: 'on', permission: PERMISSION, organizations: { org_1: { default: 'on' } } },
        sod: { default: 'detect', permission: PERMISSION },
      },
      async (scope, { engine }) => {
        const cases: [Where, object][] = [
          [
            { ...EVERYWHERE, organizationId: 'org_1', currentAal: 'aal2' },
            { organization: 'org_1', application: 'shop', current_aal: 'aal2' },
          ],
          [{}, { organization: null, application: 'iam', current_aal: 'aal1' }],
          [{ feature: 'sod' }, { organization: null, application: 'iam', current_aal: 'aal1' }],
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
          'an unavailable decision': () => Decision.unavailable(),
          'a failure of the engine': () => Promise.reject(new Error('the engine is down')),
        };
        for (const [name, answer] of Object.entries(answers)) {
          engine.answer = answer;
          expectSame(
            `isPermitted after ${name}`,
            await scope.isPermitted(contextOf({ organizationId: 'org_1' }), BOB),
            name === 'an allow',
          );
          // A failure may be tried again.
          const { length } = engine.queries.splice(0);
          if (!/failure|unavailable/.test(name)) expectSame(`the number of queries for ${name}`, length, 1);
        }
      },
    ),
    check(
      'FEATURE-4',
      'of calls at one moment, each gets the answer to its own query',
      { pim: { permission: PERMISSION }, sod: { permission: 'iam:sod.use' } },
      async (scope, { engine }) => {
        const allowed = { organizationId: 'org_1', applicationKey: 'shop', currentAal: 'aal2' } as const;
        const due = new DecisionQuery({ ...allowed, subject: ADA, permission: PERMISSION });
        engine.answer = (query) =>
          due.equals(new DecisionQuery({ ...query, context: null, resource: null, explain: null }))
            ? Decision.allow()
            : Decision.deny();
        const changes: Where[] = [
          { organizationId: 'org_2' },
          { applicationKey: 'hr' },
          { currentAal: 'aal1' },
          { feature: 'sod' },
        ];
        const calls = [
          ...NEAR_SUBJECTS.map((actor) => ({ actor, change: {} })),
          ...changes.map((change) => ({ actor: ADA, change })),
        ];
        await atOnceAndInTurn(calls, async (call) =>
          expectSame(
            `isPermitted for "${String(call.actor)}" with ${JSON.stringify(call.change)}`,
            await scope.isPermitted(contextOf({ ...allowed, ...call.change }), call.actor),
            call === calls[0],
          ),
        );
      },
    ),
  ];
}
