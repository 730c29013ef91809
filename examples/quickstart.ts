import {
  Decision,
  DecisionQuery,
  FeatureContext,
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
} from 'iam-contracts';
import { formatReport, runChecks, sessionRegistryChecks } from 'iam-contracts/conformance';
import { loginWithDirectory, parseDirectoryConfig } from 'iam-contracts/directory';
import * as memory from 'iam-contracts/testing';

// 1. Ada logs in with her directory password. Her group gives her a role.
const login = await loginWithDirectory({
  username: 'ada',
  password: 'secret',
  connector: new memory.MemoryDirectoryConnector({
    users: [
      { username: 'ada', password: 'secret', email: 'ada@example.com', groups: ['CN=Sales,DC=example'] },
    ],
  }),
  config: parseDirectoryConfig({ organization_id: 'acme', group_map: { Sales: 'shop:clerk' } }),
  store: new memory.MemoryDirectoryStore(),
});
if (!login.ok()) throw new Error(login.reason);
const ada = new SubjectRef('user', login.userId);
console.log(`1. Ada logs in: ${login.status} as ${String(ada)}, with the role ${login.roles.join()}.`);

// 2. She gets a session.
const sessions = new memory.MemorySessionRegistry();
const assurance = new memory.MemoryAssuranceProvider({ sessions });
const session = await sessions.start(ada, new SessionMeta());
console.log(`2. Her session starts at ${await assurance.currentAal(ada, session)}.`);

// 3. A refund takes a second factor.
const permission = 'shop:orders.refund';
const engine = new memory.MemoryAuthorizationEngine({
  roles: { 'shop:clerk': [permission, 'iam:pim.use'] },
  roleGrants: login.roles.map((role) => ({ subject: String(ada), role })),
  requiredAal: { [permission]: 'aal2' },
});
const mayRefund = async (): Promise<Decision> =>
  engine.check(
    new DecisionQuery({ subject: ada, permission, currentAal: await assurance.currentAal(ada, session) }),
  );
const { outcome, requiredAal } = await mayRefund();
console.log(`3. May she refund an order? ${outcome}: she needs ${requiredAal ?? 'nothing'}.`);

// 4. She answers a challenge, and asks again.
const verifier = new memory.MemoryFactorVerifier();
const stepUp = new memory.MemoryStepUpProvider({ sessions, verifier });
const challenge = await stepUp.require(ada, new StepUpPurpose({ action: permission, requiredAal }), session);
const { aal } = await stepUp.verify(challenge.id, verifier.prove(ada));
console.log(`4. She answers a ${challenge.method} challenge and reaches ${aal}.`);
console.log(`   May she refund now? granted: ${(await mayRefund()).granted}.`);

// 5. A governance feature is on for her role alone.
const features = { pim: { permission: 'iam:pim.use', roles: { 'shop:clerk': { enabled: 'on' } } } };
const scope = new memory.MemoryFeatureScope({ features, engine });
const context = new FeatureContext({ feature: 'pim', roleKey: 'shop:clerk' });
const open = (await scope.isEnabled(context)) && (await scope.isPermitted(context, ada));
console.log(`5. Is PIM open to her as a clerk? ${open}.`);

// 6. The same values are Laravel IAM's wire format, where `allowed: true` alone is not access.
const query = DecisionQuery.fromJSON({ subject: { type: 'user', id: ada.id }, permission, context: [] });
console.log(
  `6. The PHP client's query, at ${query.currentAal}, gets ${(await engine.check(query)).outcome}. The PHP server's answers:`,
);
for (const data of [{ allowed: true }, { allowed: false }, { allowed: true, requires_step_up: true }]) {
  console.log(`   ${JSON.stringify(data)} is ${Decision.fromResponse({ data }).outcome}`);
}

// 7. This registry compiles, but a logout that fails in the store looks like one that worked.
const checks = sessionRegistryChecks({
  create({ clock }) {
    const registry = new memory.MemorySessionRegistry({ clock });
    const revokeSession = (id: string): Promise<void> =>
      registry.revokeSession(id, 'logout').catch(() => undefined);
    return Object.assign({}, registry, { revokeSession });
  },
  breakBackend: (registry) => registry.breakBackend(),
});
console.log(`7. The conformance kit catches a faulty adapter:\n${formatReport(await runChecks(checks))}`);
