import type { AgentRegistry } from '../../delegation/index.js';
import { checksOn, checksOnBoth, large, nothing, type Check } from '../kit/check.js';
import { expectRejection } from '../kit/expect.js';
import { lacks, type BreakableHarness, type StatefulHarness } from '../kit/harness.js';
import { ADA } from '../kit/probes.js';
import { RACES, settle } from '../kit/schedules.js';
import { suspensionChecks } from './agent-suspensions.js';
import {
  agentOf,
  DETAILS,
  expectAgent,
  MAILER,
  NEAR_AGENTS,
  numbered,
  PLANNER,
} from './delegation-probes.js';

/**
 * Returns the conformance checks for an `AgentRegistry`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function agentRegistryChecks<Adapter extends AgentRegistry>(
  harness: BreakableHarness<Adapter> & StatefulHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { find: 'value' });
  return [
    check(
      'AGENT-1',
      'a descriptor comes back whole, and a later one replaces all of it',
      async (registry) => {
        await expectAgent(registry, MAILER, null);
        for (const descriptor of [
          agentOf({ ...DETAILS, status: 'pending' }),
          agentOf(),
          agentOf({ status: 'suspended', maxScopes: [] }),
        ]) {
          await registry.save(descriptor);
          await expectAgent(registry, MAILER, descriptor);
        }
      },
    ),
    check('AGENT-1', 'agents whose names nearly match stay apart', async (registry) => {
      const descriptors = NEAR_AGENTS.map((subject, index) =>
        agentOf({ subject, maxScopes: [`scope${index}`] }),
      );
      for (const descriptor of descriptors) {
        await expectAgent(registry, descriptor.subject, null);
        await registry.save(descriptor);
      }
      for (const descriptor of descriptors) await expectAgent(registry, descriptor.subject, descriptor);
    }),
    check('AGENT-2', 'save cannot revive a retired agent', async (registry) => {
      const retired = agentOf({ status: 'retired' });
      for (const descriptor of [agentOf(), retired, retired]) await registry.save(descriptor);
      for (const status of ['pending', 'suspended', 'active'] as const) {
        await expectRejection(`save of a retired agent as ${status}`, () =>
          registry.save(agentOf({ status, owner: ADA })),
        );
        await expectAgent(registry, MAILER, retired);
      }
    }),
    check(
      'AGENT-2',
      'a retirement wins over a save or a suspension that races it',
      large(async (registry) => {
        for (const [index, race] of [...RACES, ...RACES].entries()) {
          const subject = numbered(index);
          const retired = agentOf({ subject, status: 'retired' });
          await registry.save(agentOf({ subject }));
          await race(
            () => registry.save(retired),
            () =>
              index < RACES.length
                ? settle(() => registry.save(agentOf({ subject })))
                : registry.suspend(subject, 'a race'),
          );
          await expectAgent(registry, subject, retired);
        }
      }),
    ),
    check(
      'AGENT-3',
      'suspend stops that agent alone, and keeps the rest of its descriptor',
      async (registry) => {
        for (const subject of NEAR_AGENTS) await registry.save(agentOf({ ...DETAILS, subject }));
        for (const subject of NEAR_AGENTS) {
          await expectAgent(registry, subject, agentOf({ ...DETAILS, subject }));
          await registry.suspend(subject, 'It sent too much mail.');
          await expectAgent(registry, subject, agentOf({ ...DETAILS, subject, status: 'suspended' }));
        }
      },
    ),
    check(
      'AGENT-3',
      'suspend rejects for an unknown agent, and does nothing to one that is not active',
      async (registry) => {
        await expectRejection('suspend of an unknown agent', () => registry.suspend(PLANNER, 'a mistake'));
        await expectAgent(registry, PLANNER, null);
        for (const status of ['pending', 'suspended', 'retired'] as const) {
          await registry.save(agentOf({ status }));
          await registry.suspend(MAILER, 'a mistake');
          await expectAgent(registry, MAILER, agentOf({ status }));
        }
      },
    ),
    ...suspensionChecks(check),
    checksOn(harness, nothing)(
      'AGENT-4',
      'every member rejects while the store is down',
      async (registry, { created }) => {
        await registry.save(agentOf());
        await registry.find(MAILER);
        await harness.breakBackend?.(created);
        await expectRejection('find', () => registry.find(MAILER));
        await expectRejection('suspend', () => registry.suspend(MAILER, 'an outage'));
        await expectRejection('reinstate', () => registry.reinstate(MAILER));
        await expectRejection('save', () => registry.save(agentOf({ subject: PLANNER })));
      },
      lacks(harness, 'breakBackend'),
    ),
  ];
}
