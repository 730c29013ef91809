// The checks of what the registry and the user's consent allow.
import { SubjectRef } from '../../contracts/index.js';
import { allow, answers, deny, REFUND, VIEW, WIPE, type Row } from '../authorization/engine-probes.js';
import type { Check } from '../kit/check.js';
import { BOB, nearNames } from '../kit/probes.js';
import { expectCases, type Case, type Seed } from './delegated-harness.js';
import { agentOf, grantOf, MAILER, PLANNER, unusableGrants } from './delegation-probes.js';
import {
  ALL,
  BOTH,
  hold,
  INACTIVE,
  OPEN_POLICY,
  REFUNDING,
  STOPPED,
  WIPING,
  type On,
} from './delegated-world.js';

const NEAR_SCOPES = [...nearNames(VIEW), 'shop', 'shop:orders', 'shop:*'];
const [SERVICE, STOPPED_SERVICE, OTHER_SERVICE] = ['billing', 'stopped', 'unregistered'].map(
  (id) => new SubjectRef('service_account', id),
) as [SubjectRef, SubjectRef, SubjectRef];

export function agentChecks(on: On): Check[] {
  const check = on((clock) => ({
    agents: [
      agentOf({ maxScopes: [REFUND, ...NEAR_SCOPES] }),
      agentOf({ subject: PLANNER, maxScopes: ALL }),
      ...INACTIVE.map((agent) => agentOf({ ...agent, maxScopes: ALL })),
    ],
    grants: [MAILER, PLANNER, ...STOPPED].map((agent) =>
      grantOf(clock, { id: agent.id, agent, scopes: ALL }),
    ),
  }));
  const anywhere = (agent: SubjectRef, row: Row): Case[] => [
    [[agent], null, row],
    [[agent], agent.id, row],
    [[agent, PLANNER], 'planner', row],
    [[PLANNER, agent], agent.id, row],
  ];
  return [
    check('DELEGATED-2', 'each actor must be registered and active', [], OPEN_POLICY, (engine) =>
      expectCases(
        engine,
        ...anywhere(MAILER, allow(REFUNDING)),
        ...STOPPED.flatMap((agent) => anywhere(agent, deny(REFUNDING))),
      ),
    ),
    check(
      'DELEGATED-2',
      'the maxScopes of each actor must cover the permission exactly',
      [],
      OPEN_POLICY,
      (engine) => expectCases(engine, ...anywhere(MAILER, allow(REFUNDING)), ...anywhere(MAILER, deny())),
    ),
    on(() => ({
      agents: [
        ...[MAILER, SERVICE].map((subject) =>
          agentOf({ subject, maxScopes: [VIEW, REFUND], ownScopes: [REFUND, WIPE] }),
        ),
        agentOf({ subject: PLANNER, maxScopes: ALL }),
        ...[...INACTIVE, { subject: STOPPED_SERVICE, status: 'suspended' } as const].map((agent) =>
          agentOf({ ...agent, maxScopes: ALL, ownScopes: ALL }),
        ),
      ],
      grants: [],
    }))(
      'DELEGATED-7',
      'whoever is registered and acts for itself must be active, and within both of its lists of scopes',
      [],
      { grants: [...OPEN_POLICY.grants, ...hold([SERVICE, STOPPED_SERVICE, OTHER_SERVICE])] },
      answers(
        ...[MAILER, SERVICE].flatMap((subject) => [
          allow({ subject, ...REFUNDING }),
          deny({ subject }),
          deny({ subject, ...WIPING }),
        ]),
        ...[PLANNER, STOPPED_SERVICE, ...STOPPED].map((subject) => deny({ subject })),
        allow({ subject: OTHER_SERVICE }),
      ),
    ),
  ];
}

export function consentChecks(on: On): Check[] {
  const given = (grants: (clock: Parameters<Seed>[0]) => ReturnType<Seed>['grants']): ReturnType<On> =>
    on((clock) => ({ agents: BOTH, grants: grants(clock) }));
  const citedOrNot = (id: string, row: Row): Case[] => [null, id].map((grantId) => [[MAILER], grantId, row]);
  return [
    given((clock) => [
      grantOf(clock, { scopes: [REFUND, ...NEAR_SCOPES] }),
      grantOf(clock, { id: 'empty', scopes: [] }),
    ])('DELEGATED-3', 'the grant’s scopes must cover the permission exactly', [], OPEN_POLICY, (engine) =>
      expectCases(engine, ...citedOrNot('dgr_1', allow(REFUNDING)), ...citedOrNot('dgr_1', deny()), [
        [MAILER],
        'empty',
        deny(),
      ]),
    ),
    given((clock) => [grantOf(clock)])(
      'DELEGATED-3',
      'the grant must be from this user to the last actor',
      [],
      OPEN_POLICY,
      (engine) =>
        expectCases(
          engine,
          [[PLANNER, MAILER], 'dgr_1', allow()],
          [[MAILER, PLANNER], 'dgr_1', deny()],
          [[PLANNER], 'dgr_1', deny()],
          [[PLANNER], null, deny()],
          ...citedOrNot('dgr_1', deny({ subject: BOB })),
        ),
    ),
    given(unusableGrants)(
      'DELEGATED-3',
      'a grant that is not usable counts for nothing',
      [],
      OPEN_POLICY,
      (engine, { clock }) =>
        expectCases(engine, ...unusableGrants(clock).flatMap(({ id }) => citedOrNot(id, deny()))),
    ),
    given((clock) => [
      grantOf(clock, { organizationId: 'org_1' }),
      grantOf(clock, { id: 'dgr_2', scopes: [REFUND] }),
    ])('DELEGATED-3', 'a grant that names an organization counts only there', [], OPEN_POLICY, (engine) =>
      expectCases(
        engine,
        ...citedOrNot('dgr_1', allow({ organizationId: 'org_1' })),
        ...['org_10', 'ORG_1', null].flatMap((organizationId) =>
          citedOrNot('dgr_1', deny({ organizationId })),
        ),
        ...citedOrNot('dgr_2', allow({ organizationId: 'org_2', ...REFUNDING })),
      ),
    ),
    given((clock) => [
      grantOf(clock),
      grantOf(clock, { id: 'dgr_2', scopes: [REFUND] }),
      ...unusableGrants(clock),
    ])(
      'DELEGATED-4',
      'only the cited grant counts, and several actors must cite one',
      [],
      OPEN_POLICY,
      (engine) =>
        expectCases(
          engine,
          [[MAILER], null, allow()],
          [[MAILER], null, allow(REFUNDING)],
          ...['dgr_2', 'revoked', 'unknown'].map((id): Case => [[MAILER], id, deny()]),
          [[PLANNER, MAILER], null, deny()],
        ),
    ),
  ];
}
