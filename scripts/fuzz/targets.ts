/** Every parser of the built package, with valid inputs for it. */
import assert from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import * as root from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import {
  DirectoryOutcome,
  DirectoryUser,
  parseDirectoryConfig,
  rolesForGroups,
} from 'iam-contracts/directory';
import {
  catalogOf,
  formatFindings,
  generateManifest,
  parseManifest,
  suggestRisk,
} from 'iam-contracts/manifest';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { MemoryChallengeFactor, MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { CALLS, type Target } from './calls.js';

const STORED = readdirSync('test/fixtures/stored').map(
  (file) => JSON.parse(readFileSync(`test/fixtures/stored/${file}`, 'utf8')) as Record<string, unknown[]>,
);
function storedOf(name: string): unknown[] {
  const samples = STORED.flatMap((release) => release[name] ?? []);
  return samples.length > 0 ? samples : assert.fail(`no stored ${name}`);
}
const query = root.DecisionQuery.fromJSON(storedOf('DecisionQuery').at(-1));
const request = authzen.toEvaluationRequest(query);
const response = authzen.toEvaluationResponse(root.Decision.stepUp({ decisionId: 'd' }));
const refusal = {
  decision: false,
  context: { error: { status: 404 }, reason_user: { en: 'No' }, obligations: [{}] },
};
const directory = parseDirectoryConfig(storedOf('DirectoryConfig')[0]);
const batch = { ...request, evaluations: [{}, request], options: { evaluations_semantic: 'execute_all' } };

/** Answers a challenge, of which the store gives this as JSON. It rejects with what `onError` is called with. */
async function answerStored(stored: unknown): Promise<unknown> {
  const text = JSON.stringify(stored, (_, part: unknown) => (typeof part === 'bigint' ? Number(part) : part));
  const get = (key: string): Promise<string | null> =>
    Promise.resolve(key.startsWith('["challenge"') ? text : null);
  const [sessions, errors] = [new MemorySessionRegistry(), [] as unknown[]];
  const session = await sessions.start(new root.SubjectRef('user', 7), new root.SessionMeta());
  const result = await createStepUpFlow({
    sessions,
    challenges: Object.assign({}, new MemoryChallengeStore(), { get }),
    factor: new MemoryChallengeFactor(),
    method: 'passkey',
    onError: (error) => errors.push(error),
  }).complete({ session, challengeId: `chl_${'0'.repeat(32)}`, payload: {} });
  if (errors.length > 0) throw errors[0];
  return result;
}

const VALUES = Object.entries({
  ...root,
  AgentDescriptor,
  DelegationGrant,
  DirectoryUser,
  DirectoryOutcome,
}).flatMap(([name, value]): Target[] =>
  'fromJSON' in value ? [[name, value.fromJSON, storedOf(name)]] : [],
);
export const DOCUMENTS: Target[] = [
  ['parseManifest', parseManifest, storedOf('Manifest')],
  ['catalogOf', (manifest) => catalogOf([manifest]), storedOf('Manifest')],
  ['parseGovernanceConfig', parseGovernanceConfig, storedOf('GovernanceConfig')],
  ['parseDirectoryConfig', parseDirectoryConfig, storedOf('DirectoryConfig')],
  [
    'generateManifest',
    (input) => formatFindings(generateManifest(input, { riskOf: suggestRisk }).findings),
    [
      JSON.parse(readFileSync('examples/inventory.json', 'utf8')),
      [{ name: 'r', guard_name: 'web', team_id: 1, permissions: ['a', { name: 'delete b', pivot: {} }] }],
      {
        permissions: [{ name: 'a', deleted_at: '2030-01-01' }, { name: 'b' }],
        roles: [1, 2].map((company_id) => ({
          name: 'r',
          company_id,
          permissions: ['a', { name: 'b', pivot: { deleted_at: null } }],
        })),
      },
      {
        permissions: [{ id: 1, name: 'a', guard_name: 'web' }],
        roles: [{ id: '1', name: 'r', team_id: null }],
        role_has_permissions: [{ permission_id: 1, role_id: 1 }],
        model_has_permissions: [{ permission_id: 1 }],
      },
    ],
  ],
];
const OTHERS: Target[] = [
  ['SubjectRef.parse', (text) => root.SubjectRef.parse(text), ['user:urn:demo:7']],
  ['ResourceRef.parse', (text) => root.ResourceRef.parse(text), ['order:eu:1']],
  [
    'a stored challenge',
    answerStored,
    (storedOf('ChallengeStore') as { value: string }[]).map(({ value }): unknown => JSON.parse(value)),
  ],
  ['Decision.fromResponse', root.Decision.fromResponse, storedOf('Decision').map((data) => ({ data }))],
  [
    'a DN',
    (group) => rolesForGroups(directory, [group]),
    ['CN=B\\C3\\BCro\\, Night+2.5.4.11=#0402 , OU=Groups,DC=test'],
  ],
  ['fromEvaluationRequest', authzen.fromEvaluationRequest, [request]],
  ['fromEvaluationResponse', authzen.fromEvaluationResponse, [response, refusal]],
  ['fromBatchRequest', authzen.fromBatchRequest, [batch]],
  ['answerBatch', (body) => authzen.answerBatch(body, () => Promise.resolve(root.Decision.allow())), [batch]],
  ['fromBatchResponse', (body) => authzen.fromBatchResponse(body, [query]), [{ evaluations: [response] }]],
  [
    'fromSubjectSearchRequest',
    authzen.fromSubjectSearchRequest,
    [{ ...request, page: { token: 't', limit: 1 } }],
  ],
  [
    'fromResourceSearchRequest',
    authzen.fromResourceSearchRequest,
    [{ ...request, page: { token: 't', limit: 1 } }],
  ],
  [
    'fromActionSearchRequest',
    authzen.fromActionSearchRequest,
    [{ ...request, page: { token: 't', limit: 1 } }],
  ],
  [
    'fromActionSearchResponse',
    authzen.fromActionSearchResponse,
    [{ results: [{ name: 'view', context: { obligations: [] } }], page: { next_token: '' } }],
  ],
  [
    'fromSubjectSearchResponse',
    authzen.fromSubjectSearchResponse,
    [{ results: [request.subject], page: { next_token: '' } }],
  ],
  [
    'fromResourceSearchResponse',
    authzen.fromResourceSearchResponse,
    [{ results: [request.resource], page: { next_token: '' } }],
  ],
];

export const TARGETS = [...VALUES, ...DOCUMENTS, ...OTHERS, ...CALLS];
