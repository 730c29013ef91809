import { type DelegatedAuthorizationEngine } from '../../contracts/index.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { engineChecks } from '../authorization/authorization-engine.js';
import { checksOnPolicy } from '../authorization/engine-harness.js';
import { allow, deny, expectAnswer, REFUND, VIEW, WIPE, type Row } from '../authorization/engine-probes.js';
import type { Check } from '../kit/check.js';
import { lacks } from '../kit/harness.js';
import { ADA } from '../kit/probes.js';
import { original } from '../kit/trace.js';
import {
  expectCases,
  seeded,
  type Case,
  type DelegatedAuthorizationEngineHarness,
  type Seed,
} from './delegated-harness.js';
import { agentOf, grantOf, HOUR, MAILER, PLANNER } from './delegation-probes.js';
import { endingCheck } from './delegated-endings.js';
import { agentChecks, consentChecks } from './delegated-limits.js';
import { ALL, BOTH, hold, OPEN_POLICY, REFUNDING, WIPING, type On } from './delegated-world.js';

const UNAVAILABLE: Row = [{}, 'unavailable'];
/** ADA has consented to everything for both agents. Each grant is named after its agent. */
const CONSENTED: Seed = (clock) => ({
  agents: BOTH,
  grants: [MAILER, PLANNER].map((agent) => grantOf(clock, { id: agent.id, agent, scopes: ALL })),
});

/** The mailer acts alone, with and without citing its grant, and then for the planner, whose grant it cites. */
function everyWay(row: Row): Case[] {
  return [
    [[MAILER], null, row],
    [[MAILER], 'mailer', row],
    [[MAILER, PLANNER], 'planner', row],
  ];
}

/**
 * Returns the conformance checks for a `DelegatedAuthorizationEngine`. They include the checks for an
 * `AuthorizationEngine`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function delegatedAuthorizationEngineChecks<Adapter extends DelegatedAuthorizationEngine>(
  harness: DelegatedAuthorizationEngineHarness<Adapter>,
): readonly Check[] {
  for (const part of ['create', 'suspend', 'revoke'] as const) readAdapter(harness, part, 'harness');
  const on: On<Adapter> = (seed) => checksOnPolicy(seeded(harness, seed));
  return [
    ...engineChecks(
      seeded(harness, () => ({ agents: [], grants: [] })),
      false,
    ),
    ...policyChecks(on),
    ...agentChecks(on),
    ...consentChecks(on),
    endingCheck(on),
    ...changeChecks(on, harness),
  ];
}

function policyChecks(on: On): Check[] {
  const check = on(CONSENTED);
  return [
    check(
      'DELEGATED-1',
      'the user and each actor must be allowed',
      [],
      { grants: [...hold([ADA], [VIEW, REFUND]), ...hold([MAILER], [VIEW, WIPE]), ...hold([PLANNER])] },
      (engine) =>
        expectCases(
          engine,
          ...[allow(), deny(REFUNDING), deny(WIPING)].flatMap(everyWay),
          [[PLANNER], 'planner', allow(REFUNDING)],
          [[PLANNER, MAILER], 'mailer', deny(REFUNDING)],
        ),
    ),
    check(
      'DELEGATED-1',
      'an actor is judged in the query’s organization and on its resource',
      [],
      {
        grants: [
          ...hold([ADA, PLANNER]),
          { subject: String(MAILER), permission: VIEW, organizationId: 'org_1', resource: 'order:1' },
        ],
      },
      (engine) =>
        expectCases(
          engine,
          ...everyWay(allow({ organizationId: 'org_1', resource: 'order:1' })),
          ...everyWay(deny({ organizationId: 'org_2', resource: 'order:1' })),
          ...everyWay(deny({ organizationId: 'org_1', resource: 'order:2' })),
        ),
    ),
    on((clock) => ({ ...CONSENTED(clock), agents: [...BOTH, agentOf({ subject: ADA })] }))(
      'DELEGATED-1',
      'the subject cannot be one of its own actors',
      [],
      OPEN_POLICY,
      (engine) => expectCases(engine, [[MAILER], 'mailer', allow()], [[ADA, MAILER], 'mailer', deny()]),
    ),
    check(
      'DELEGATED-5',
      'a step-up is asked for only where it would help, and then suffices',
      ['stepUp'],
      {
        grants: [...hold([ADA, PLANNER]), ...hold([MAILER], [VIEW])],
        requiredAal: { [VIEW]: 'aal2', [REFUND]: 'aal2' },
      },
      (engine) =>
        expectCases(
          engine,
          ...everyWay([{}, 'step_up to aal2']),
          ...everyWay(allow({ currentAal: 'aal2' })),
          ...everyWay(deny(REFUNDING)),
          [[MAILER], 'unknown', deny()],
        ),
    ),
  ];
}

/** Each of these changes something after an allow, which a cache would outlive. */
function changeChecks<Adapter extends DelegatedAuthorizationEngine>(
  on: On<Adapter>,
  harness: DelegatedAuthorizationEngineHarness<Adapter>,
): Check[] {
  const check = on(CONSENTED);
  const policy = { grants: hold([ADA, MAILER, PLANNER], [VIEW]) };
  return [
    check('DELEGATED-6', 'a revocation holds at the next check', [], policy, async (engine) => {
      await expectCases(engine, ...everyWay(allow()));
      for (const id of ['mailer', 'planner']) await harness.revoke(original(engine), id, ADA);
      await expectCases(engine, ...everyWay(deny()));
    }),
    check('DELEGATED-6', 'a suspension holds at the next check', [], policy, async (engine) => {
      await expectCases(engine, ...everyWay(allow()));
      await expectAnswer(engine, allow({ subject: MAILER }));
      await harness.suspend(original(engine), MAILER);
      await expectCases(engine, ...everyWay(deny()));
      await expectAnswer(engine, deny({ subject: MAILER }));
    }),
    check('DELEGATED-6', 'a grant ends at its expiresAt', [], policy, async (engine, { clock }) => {
      clock.advance(HOUR - 1);
      await expectCases(engine, ...everyWay(allow()));
      clock.advance(1);
      await expectCases(engine, ...everyWay(deny()));
    }),
    ...(['breakBackend', 'breakAgents', 'breakGrants'] as const).map((part) =>
      check(
        'DELEGATED-5',
        `after ${part}, an allow becomes unavailable, and a deny from elsewhere stays a deny`,
        [],
        policy,
        async (engine) => {
          await expectCases(engine, ...everyWay(allow()));
          await harness[part]?.(original(engine));
          await expectCases(engine, ...everyWay(UNAVAILABLE));
          // A back end that holds everything leaves nobody to deny.
          if (part !== 'breakBackend') await expectCases(engine, ...everyWay(deny(REFUNDING)));
        },
        lacks(harness, part),
      ),
    ),
  ];
}
