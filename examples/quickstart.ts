import {
  Decision,
  DecisionQuery,
  FeatureContext,
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
  type Principal,
} from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig } from 'iam-contracts/cascade';
import { formatReport, runChecks, sessionRegistryChecks } from 'iam-contracts/conformance';
import { loginWithDirectory, parseDirectoryConfig } from 'iam-contracts/directory';
import { createGuard, principalFromSession } from 'iam-contracts/guard';
import { createStepUpFlow } from 'iam-contracts/step-up';
import * as memory from 'iam-contracts/testing';

// 1. Ada logs in with her directory password. Her group gives her a role.
const login = await loginWithDirectory({
  username: 'ada',
  password: 'secret',
  connector: new memory.MemoryDirectorySource({
    users: [
      { username: 'ada', password: 'secret', email: 'ada@example.com', groups: ['CN=Sales,DC=example'] },
    ],
  }),
  config: parseDirectoryConfig({ organization_id: 'acme', group_map: { Sales: 'shop:clerk' } }),
  store: new memory.MemoryDirectoryStore(),
});
if (!login.ok()) throw new Error(login.reason);
console.log(`1. Ada logs in: ${login.status}, with the role ${login.roles.join()}.`);

// 2. She gets a session, whose id goes into her cookie.
const sessions = new memory.MemorySessionRegistry();
const session = await sessions.start(
  new SubjectRef('user', login.userId),
  new SessionMeta({ organizationId: 'acme' }),
);
async function principalOf(cookie: string): Promise<Principal | null> {
  const info = await sessions.resume(cookie);
  return info && principalFromSession(info);
}
const principal = await principalOf(session.id);
if (principal === null) throw new Error('logged out');
const ada = principal.subject;
console.log(`2. Her cookie leads to ${String(ada)}, at ${principal.aal}.`);

// 3. A refund needs a second factor from the last five minutes.
const permission = 'shop:orders.refund';
const engine = new memory.MemoryAuthorizationEngine({
  roles: { 'shop:clerk': [permission, 'iam:pim.use'] },
  roleGrants: login.roles.map((role) => ({ subject: String(ada), role })),
  requiredAal: { [permission]: 'aal2' },
});
const guard = createGuard({ engine });
const { status, reason, requiredAal } = await guard.check(principal, { permission });
console.log(`3. May she refund an order? HTTP ${status}, ${reason}: she needs ${requiredAal ?? 'nothing'}.`);

// 4. She answers a challenge, and asks again with her new cookie.
const factor = new memory.MemoryChallengeFactor({ enrolled: [ada] });
const challenges = new memory.MemoryChallengeStore();
const stepUp = createStepUpFlow({ sessions, challenges, factor, method: 'passkey' });
const challenge = await stepUp.require(ada, new StepUpPurpose({ action: permission, requiredAal }), session);
const payload = factor.prove(ada, challenge.options);
const { newSession, reason: failure } = await stepUp.complete({
  session,
  challengeId: challenge.id,
  payload,
});
if (newSession === null) throw new Error(`the step-up failed: ${String(failure)}`);
console.log(
  `4. She answers a ${challenge.method} challenge. Is her old cookie still active? ${await sessions.active(session.id)}.`,
);
const { granted } = await guard.check(await principalOf(newSession.id), { permission });
console.log(`   May she refund now? granted: ${granted}.`);

// 5. A governance feature is on for her role alone.
const features = { pim: { permission: 'iam:pim.use', roles: { 'shop:clerk': { enabled: 'on' } } } };
const gate = createFeatureGate({ config: parseGovernanceConfig({ features }), engine });
const context = new FeatureContext({ feature: 'pim', organizationId: 'acme', subject: ada });
const { granted: open } = await gate.evaluate({ context, actor: ada, roleKeys: login.roles });
console.log(`5. May she use privileged identity management as a clerk? ${open}.`);

// 6. The same values are Laravel IAM's wire format, where `allowed: true` alone is not access.
const query = DecisionQuery.fromJSON({ subject: { type: 'user', id: ada.id }, permission, context: [] });
console.log(
  `6. A query in Laravel IAM's JSON, at ${query.currentAal}, gets ${(await engine.check(query)).outcome}. Its server's answers are read like this:`,
);
for (const data of [{ allowed: true }, { allowed: false }, { allowed: true, requires_step_up: true }]) {
  console.log(`   ${JSON.stringify(data)} is ${Decision.fromResponse({ data }).outcome}`);
}

// 7. This registry compiles, but it has a bug: a logout that fails in the store looks like a success.
const checks = sessionRegistryChecks({
  create({ clock }) {
    const registry = new memory.MemorySessionRegistry({ clock });
    const revokeSession = (id: string): Promise<void> =>
      registry.revokeSession(id, 'logout').catch(() => undefined);
    return Object.assign({}, registry, { revokeSession });
  },
  breakBackend: (registry) => registry.breakBackend(),
});
console.log(`7. The conformance kit catches a bug in an adapter:\n${formatReport(await runChecks(checks))}`);
