import type { AgentRegistry } from '../../delegation/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { expectRejection } from '../kit/expect.js';
import { RACES, settle } from '../kit/schedules.js';
import {
  agentOf,
  DETAILS,
  expectAgent,
  MAILER,
  NEAR_AGENTS,
  numbered,
  PLANNER,
} from './delegation-probes.js';

/** AGENT-5 and AGENT-6. */
export function suspensionChecks(check: Define<AgentRegistry>): Check[] {
  return [
    check('AGENT-5', 'save keeps a suspension, unless it retires the agent', async (registry) => {
      await registry.save(agentOf());
      await registry.suspend(MAILER, 'It sent too much mail.');
      for (const changes of [DETAILS, { status: 'pending' } as const, {}]) {
        await registry.save(agentOf(changes));
        await expectAgent(registry, MAILER, agentOf({ ...changes, status: 'suspended' }));
      }
      await registry.save(agentOf({ status: 'retired' }));
      await expectAgent(registry, MAILER, agentOf({ status: 'retired' }));
    }),
    check(
      'AGENT-5',
      'a suspension wins over a save that races it',
      large(async (registry) => {
        for (const [index, race] of RACES.entries()) {
          const subject = numbered(index);
          await registry.save(agentOf({ subject }));
          await race(
            () => registry.suspend(subject, 'a race'),
            () => registry.save(agentOf({ subject })),
          );
          await expectAgent(registry, subject, agentOf({ subject, status: 'suspended' }));
        }
      }),
    ),
    check(
      'AGENT-6',
      'reinstate lifts that agent’s suspension alone, and keeps the rest',
      async (registry) => {
        for (const subject of NEAR_AGENTS)
          await registry.save(agentOf({ ...DETAILS, subject, status: 'suspended' }));
        for (const subject of NEAR_AGENTS) {
          await expectAgent(registry, subject, agentOf({ ...DETAILS, subject, status: 'suspended' }));
          await registry.reinstate(subject);
          await expectAgent(registry, subject, agentOf({ ...DETAILS, subject }));
        }
      },
    ),
    check(
      'AGENT-6',
      'reinstate approves no pending agent, and rejects for an unknown or retired one',
      async (registry) => {
        await expectRejection('reinstate of an unknown agent', () => registry.reinstate(PLANNER));
        for (const status of ['pending', 'active'] as const) {
          await registry.save(agentOf({ status }));
          await registry.reinstate(MAILER);
          await expectAgent(registry, MAILER, agentOf({ status }));
        }
        await registry.save(agentOf({ status: 'retired' }));
        await expectRejection('reinstate of a retired agent', () => registry.reinstate(MAILER));
        await expectAgent(registry, MAILER, agentOf({ status: 'retired' }));
      },
    ),
    check(
      'AGENT-2',
      'a retirement wins over a reinstatement that races it',
      large(async (registry) => {
        for (const [index, race] of RACES.entries()) {
          const subject = numbered(index);
          await registry.save(agentOf({ subject, status: 'suspended' }));
          await race(
            () => registry.save(agentOf({ subject, status: 'retired' })),
            () => settle(() => registry.reinstate(subject)),
          );
          await expectAgent(registry, subject, agentOf({ subject, status: 'retired' }));
        }
      }),
    ),
  ];
}
