import {
  Decision,
  DecisionQuery,
  DelegationChain,
  FeatureContext,
  SessionInfo,
  StepUpChallenge,
  SubjectRef,
} from 'iam-contracts';
import {
  answerBatch,
  fromActionSearchRequest,
  fromActionSearchResponse,
  fromBatchRequest,
  toBatchRequest,
} from 'iam-contracts/authzen';
import { createFeatureGate, parseGovernanceConfig } from 'iam-contracts/cascade';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { DirectoryUser, parseDirectoryConfig, rolesForGroups } from 'iam-contracts/directory';
import { createGuard, principalFromClaims } from 'iam-contracts/guard';
import { MIB, mixedCase, times, type Limit } from './limit.js';

const subject = new SubjectRef('user', 1);
const directory = parseDirectoryConfig({ group_map: { a: 'a:b' } });

const moment = '2030-01-01T00:00:00Z';
const REQUEST = { subject: subject.toJSON(), action: { name: 'p' }, resource: { type: 'a', id: '1' } };

const valuesOf = (count: number): { a: number[] } => ({ a: new Array<number>(count - 1).fill(0) });
const engine = { check: (): Promise<Decision> => Promise.resolve(Decision.allow()) };

export const VALUE_LIMITS: readonly Limit[] = [
  ['characters of an id', 255, 1e8, (size) => new SubjectRef('user', '订'.repeat(size))],
  [
    'actors of a delegation chain',
    16,
    1e6,
    (size) => DelegationChain.fromJSON({ actors: times(size, (id) => `agent:${id}`) }),
  ],
  [
    'characters of an agent’s scope',
    255,
    1e8,
    (size) => new AgentDescriptor({ subject, status: 'active', maxScopes: ['s'.repeat(size)] }),
  ],
  [
    'characters of a grant’s scope',
    255,
    1e8,
    (size) =>
      DelegationGrant.fromJSON({
        id: 'g',
        user: subject.toJSON(),
        agent: { type: 'agent', id: '1' },
        scopes: ['s'.repeat(size)],
        purpose: '',
        status: 'active',
        created_at: '2029-01-01T00:00:00Z',
        expires_at: moment,
      }),
  ],
  [
    'characters of a handle',
    255,
    1e8,
    (size) =>
      SessionInfo.fromJSON({
        handle: 'h'.repeat(size),
        subject: subject.toJSON(),
        meta: {},
        started_at: moment,
        last_active_at: moment,
      }),
  ],
  [
    'characters of a directory id',
    255,
    1e8,
    (size) => DirectoryUser.fromJSON({ username: 'a', directory_id: 'd'.repeat(size) }),
  ],
  [
    'characters of an email',
    255,
    4e7,
    (size) => new DirectoryUser({ username: 'a', email: mixedCase(size) }),
  ],
  [
    'characters of an action that was found',
    255,
    1e8,
    (size) => fromActionSearchResponse({ results: [{ name: 'a'.repeat(size) }] }),
  ],
  [
    'values of a context',
    10_000,
    1e7,
    (size) => new DecisionQuery({ subject, permission: 'p', context: valuesOf(size) }),
  ],
  [
    'values of a resource’s properties',
    10_000,
    1e7,
    (size) => new DecisionQuery({ subject, permission: 'p', properties: { resource: valuesOf(size) } }),
  ],
  [
    'values of a search’s context',
    10_000,
    1e7,
    (size) => fromActionSearchRequest({ ...REQUEST, context: valuesOf(size) }),
  ],
  [
    'values of a challenge’s options',
    10_000,
    1e7,
    (size) => StepUpChallenge.fromJSON({ id: 'c', method: 'm', expires_at: moment, options: valuesOf(size) }),
  ],
  [
    'groups of 4,096 characters',
    10_000,
    1e7,
    (size) => rolesForGroups(directory, new Array<string>(size).fill(`CN=${'\\41'.repeat(1364)}`)),
  ],
  ['characters of a DN', 4096, 1e8, (size) => rolesForGroups(directory, [`CN=${' '.repeat(size - 4)}"`])],
  [
    'queries of a batch',
    1000,
    1e7,
    (size) => fromBatchRequest({ ...REQUEST, evaluations: new Array<object>(size).fill({}) }),
  ],
  [
    'bad items of a batch that is answered',
    1000,
    1e7,
    (size) =>
      answerBatch({ ...REQUEST, evaluations: new Array<object>(size).fill({ action: 1 }) }, () =>
        Promise.resolve(Decision.allow()),
      ),
  ],
  [
    'values of a batch’s shared properties',
    100_000,
    1e7,
    (size) =>
      fromBatchRequest({
        ...REQUEST,
        subject: { ...subject.toJSON(), properties: { a: new Array<object>(9999).fill({}) } },
        evaluations: new Array<object>(size / 10_000).fill({}),
      }),
  ],
  [
    'characters of a batch’s shared context, forwarded',
    16 * MIB,
    1e9,
    (size) => {
      const context = { a: '订'.repeat(size / 1000 - 1) };
      const { queries } = fromBatchRequest({
        ...REQUEST,
        context,
        evaluations: new Array<object>(1000).fill({}),
      });
      return JSON.stringify(toBatchRequest(queries));
    },
  ],
  [
    'levels of a token’s act claim',
    16,
    1e6,
    (size) =>
      principalFromClaims(
        { act: times(size, String).reduce<unknown>((act, id) => ({ sub: `agent:${id}`, act }), undefined) },
        { subjectOf: () => subject, organizationOf: () => null },
      ),
  ],
  [
    'scopes of a token',
    10_000,
    1e7,
    (size) =>
      principalFromClaims(
        { scope: `${'s '.repeat(size - 1)}s` },
        { subjectOf: () => subject, organizationOf: () => null },
      ),
  ],
  [
    'characters of a token’s grant id',
    255,
    1e8,
    (size) =>
      principalFromClaims(
        { act: { sub: 'agent:a' }, pds_dgr: 'g'.repeat(size) },
        { subjectOf: () => subject, organizationOf: () => null },
      ),
  ],
  [
    'values of a context that a list shares',
    10_000,
    1e7,
    (size) => {
      const context = valuesOf(size);
      return createGuard({ engine }).filter(null, times(1000, String), () => ({ permission: 'p', context }));
    },
  ],
  [
    'items of a list that share a frozen context',
    100_000,
    1e6,
    (size) => {
      const context = Object.freeze({ ids: Object.freeze(times(150, String)) });
      const principal = principalFromClaims(
        { scope: 'p' },
        { subjectOf: () => subject, organizationOf: () => null },
      );
      return createGuard({ engine }).filter(principal, times(size, String), (id) => ({
        permission: 'p',
        resource: `a:${id}`,
        organizationId: null,
        context,
      }));
    },
  ],
  [
    'characters of a role’s key at a gate',
    255,
    1e8,
    (size) =>
      createFeatureGate({ config: parseGovernanceConfig({}), engine }).evaluate({
        context: new FeatureContext({ feature: 'pim', subject }),
        actor: subject,
        roleKeys: ['r'.repeat(size)],
      }),
  ],
];
