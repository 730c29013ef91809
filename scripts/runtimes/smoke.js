// Calls every entry point. Every runtime gets the same file.
import { Decision, DecisionQuery, SessionInfo, SessionMeta, StepUpPurpose, SubjectRef } from 'iam-contracts';
import {
  answerBatch,
  fromActionSearchRequest,
  fromEvaluationRequest,
  toEvaluationRequest,
} from 'iam-contracts/authzen';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { formatReport, runChecks } from 'iam-contracts/conformance';
import { DelegationGrant } from 'iam-contracts/delegation';
import {
  DirectoryUser,
  parseDirectoryConfig,
  provisionDirectoryUser,
  rolesForGroups,
  syncDirectory,
} from 'iam-contracts/directory';
import { createGuard, principalFromClaims } from 'iam-contracts/guard';
import { generateManifest, suggestRisk } from 'iam-contracts/manifest';
import { createStepUpFlow } from 'iam-contracts/step-up';
import {
  MemoryChallengeStore,
  MemoryDirectorySource,
  MemoryDirectoryStore,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { DOUBLES_CHECKS } from './doubles.js';

function messageOf(run) {
  try {
    return run();
  } catch (error) {
    return error.message;
  }
}

async function absentMembers() {
  const [store, config] = [new MemoryDirectoryStore(), parseDirectoryConfig('{"organization_id":"acme"}')];
  const user = DirectoryUser.fromJSON({
    username: 'ada',
    email: 'a@b.test',
    email_verified: true,
    directory_id: '1',
  });
  await provisionDirectoryUser({ user, config, store });
  return (
    await syncDirectory({
      sessions: null,
      source: new MemoryDirectorySource(),
      store,
      config,
      maxRemovals: 1,
    })
  ).absent;
}

async function stepsUp(subject) {
  const sessions = new MemorySessionRegistry();
  const factor = { verify: async (_, { code }) => code === '1' };
  const flow = createStepUpFlow({ sessions, challenges: new MemoryChallengeStore(), factor, method: 'totp' });
  const session = await sessions.start(subject, new SessionMeta());
  const { id } = await flow.require(subject, new StepUpPurpose({ action: 'refund' }), session);
  const { newSession } = await flow.complete({ session, challengeId: id, payload: { code: '1' } });
  return (
    (await sessions.resume(newSession.id)).aal === 'aal2' && (await sessions.resume(session.id)) === null
  );
}

/** Returns a string that starts with PASS when all is well. */
export async function smoke() {
  const query = new DecisionQuery({
    subject: new SubjectRef('user', 42n),
    permission: 'shop:view',
    resource: 'order:1',
    context: { tags: ['eu'] },
    properties: { resource: { locked: true } },
  });
  const request = toEvaluationRequest(query);
  const batch = await answerBatch({ ...request, evaluations: [{}, { action: 1 }] }, async () =>
    Decision.allow(),
  );
  const started_at = '2030-01-01T01:00:00+01:00';
  const principal = principalFromClaims(
    { scope: 'shop:view', act: { sub: 'agent:mailer' } },
    { subjectOf: () => query.subject, organizationOf: () => null, acrValues: { aal2: ['mfa'] } },
  );
  const engine = { check: async () => Decision.allow(), checkDelegated: async () => Decision.stepUp() };
  const facts = {
    guard: (await createGuard({ engine }).check(principal, { permission: 'shop:view' })).reason === 'step_up',
    root: Decision.fromResponse({ data: { allowed: true, requires_step_up: true } }).outcome === 'step_up',
    session:
      SessionInfo.fromJSON({
        handle: 'h',
        subject: query.subject.toJSON(),
        meta: {},
        started_at,
        last_active_at: started_at,
      }).expiresAt.toJSON() === '2030-01-01T00:30:00.000Z',
    flow: await stepsUp(query.subject),
    grant: DelegationGrant.fromJSON({
      id: 'g',
      user: query.subject.toJSON(),
      agent: { type: 'agent', id: 'mailer' },
      scopes: [],
      purpose: '',
      status: 'active',
      created_at: started_at,
      expires_at: '2030-01-01T00:00:01Z',
    }).isUsableAt(new Date(Date.UTC(2030, 0))),
    authzen: fromEvaluationRequest(request).equals(query),
    batch: batch.evaluations.map(({ decision }) => decision).join() === 'true,false',
    search: fromActionSearchRequest(request).properties.resource.locked === true,
    cascade: /save the file as UTF-8/.test(
      messageOf(() => parseGovernanceConfig(Uint8Array.of(0x22, 0xe9, 0x22))),
    ),
    directory:
      rolesForGroups(parseDirectoryConfig('{"group_map":{"büro":"a:b"}}'), ['CN=B\\C3\\9Cro']).join() ===
      'a:b',
    sync: (await absentMembers()).length === 1,
    inventory:
      generateManifest('[{"name":"r","permissions":["PurgeAny:Order"]}]', { riskOf: suggestRisk }).manifest
        .permissions[0].risk === 'high',
    manifest:
      generateManifest(
        new globalThis.TextEncoder().encode('\uFEFF{"permissions":["refund<500","refund>500","订单"]}'),
      ).permissionKeys[0].key === 'refund_500_1ebtixb9',
  };
  const wrong = Object.keys(facts).filter((entry) => !facts[entry]);
  const report = await runChecks(DOUBLES_CHECKS);
  const passed = wrong.length === 0 && report.passed === DOUBLES_CHECKS.length;
  return passed ? `PASS ${report.passed} checks` : `FAIL ${wrong.join(' ')}\n${formatReport(report)}`;
}
