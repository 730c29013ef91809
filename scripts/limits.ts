/** Tries each limit of the built package at its edge and far above. Run it with the heap capped at 512 MB. */
import {
  ContractError,
  Decision,
  DecisionQuery,
  DelegationChain,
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
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { DirectoryUser, parseDirectoryConfig, rolesForGroups } from 'iam-contracts/directory';
import { formatFindings, generateManifest, parseManifest } from 'iam-contracts/manifest';

const MIB = 1024 * 1024;
const HEAD = { schema: 'laravel-iam.manifest.v2', app: { key: 'a', name: 'A' } };
const subject = new SubjectRef('user', 1);
const directory = parseDirectoryConfig({ group_map: { a: 'a:b' } });

const moment = '2030-01-01T00:00:00Z';
const REQUEST = { subject: subject.toJSON(), action: { name: 'p' }, resource: { type: 'a', id: '1' } };

const valuesOf = (count: number): { a: number[] } => ({ a: new Array<number>(count - 1).fill(0) });
const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
/** The worst case for code that changes the case of ASCII letters alone. */
const mixedCase = (length: number): string => 'é'.padEnd(length, 'aB');
const keyed = (count: number): object[] => times(count, (index) => ({ key: `k${index}` }));
const withExtra = (json: string): string => `${JSON.stringify(HEAD).slice(0, -1)},"x":${json}}`;
const listOf = (item: string, count: number): string => `[${`${item},`.repeat(count - 1)}${item}]`;
/** A JSON map of about that many bytes, with the shortest keys that differ. */
function mapOf(bytes: number, prefix: string, value: string): string {
  const count = Math.floor((bytes - 200) / (prefix.length + value.length + 9));
  return `{${times(Math.min(count, 2e6), (index) => `"${prefix}${index.toString(36).padStart(5, '0')}":${value}`).join()}}`;
}

const LIMITS: readonly [name: string, limit: number, far: number, run: (size: number) => unknown][] = [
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
    'bytes, as one mode',
    16 * MIB,
    32 * MIB,
    (size) => parseGovernanceConfig({ features: { pim: { mode: mixedCase(size - 100) } } }),
  ],
  [
    'bytes, as one name',
    16 * MIB,
    32 * MIB,
    (size) =>
      formatFindings(generateManifest(JSON.stringify({ permissions: [mixedCase(size - 100)] })).findings),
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
    'levels of text',
    32,
    5e6,
    (size) => parseManifest(withExtra('['.repeat(size - 1) + ']'.repeat(size - 1))),
  ],
  [
    'levels of an object',
    32,
    1e6,
    (size) => parseManifest({ ...HEAD, x: times(size - 1, () => 0).reduce<unknown>((inner) => [inner], 0) }),
  ],
  [
    'bytes, as one string',
    16 * MIB,
    400 * MIB,
    (size) =>
      parseManifest(
        Buffer.alloc(size, ' ').fill(withExtra(`"${'\\n'.repeat(8e6)}"`), 0, withExtra('').length + 16e6 + 2),
      ),
  ],
  ['bytes, as numbers', 16 * MIB, 64 * MIB, (size) => parseManifest(withExtra(listOf('0', size / 2 - 100)))],
  ['bytes, as unknown keys', 16 * MIB, 20 * MIB, (size) => parseManifest(withExtra(mapOf(size, '', '0')))],
  [
    'bytes, as overrides',
    16 * MIB,
    32 * MIB,
    (size) => parseGovernanceConfig(`{"features":{"pim":{"users":${mapOf(size, 'u:', '{"mode":"a"}')}}}}`),
  ],
  [
    'bytes, as a group map',
    16 * MIB,
    32 * MIB,
    (size) => parseDirectoryConfig(`{"group_map":${mapOf(size, 'cn=', '"a:b"')}}`),
  ],
  ['objects and lists', 1e6, 5e6, (size) => parseManifest(withExtra(listOf('{}', size - 5)))],
  [
    'permissions',
    100_000,
    700_000,
    (size) => parseManifest(JSON.stringify({ ...HEAD, permissions: keyed(size) })),
  ],
  ['roles', 10_000, 700_000, (size) => parseManifest({ ...HEAD, roles: keyed(size) })],
  [
    'colliding names',
    100_000,
    1e6,
    (size) =>
      formatFindings(
        generateManifest({
          permissions: times(size, (index) =>
            String.fromCodePoint(0x20000 + (index % 1000), 0x20000 + Math.floor(index / 1000)),
          ),
        }).findings,
      ),
  ],
  [
    'permissions that roles declare',
    100_000,
    1e6,
    (size) => generateManifest([{ name: 'r', permissions: times(size, (index) => `p${index}`) }]),
  ],
  [
    'teams with one role name, and 50 grants each',
    10_000,
    1e5,
    (size) =>
      formatFindings(
        generateManifest({
          permissions: times(size, (id) => ({ id, name: `p${id}` })),
          roles: times(size, (id) => ({ id, name: 'admin', team_id: id })),
          role_has_permissions: times(500_000, (n) => ({ role_id: n % size, permission_id: n % 9973 })),
        }).findings,
      ),
  ],
  [
    'teams that each spell one role in their own way',
    10_000,
    1e5,
    (size) =>
      formatFindings(
        generateManifest(
          times(size, (id) => ({
            name: id
              .toString(2)
              .padStart(17, '0')
              .replace(/./g, (bit) => (bit === '0' ? 'a' : 'A')),
            company_id: id,
            permissions: [`p${id}`],
          })),
        ).findings,
      ),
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
];

async function attempt(run: (size: number) => unknown, size: number, expected: string): Promise<string> {
  const start = performance.now();
  let outcome = 'accepted';
  try {
    await run(size);
  } catch (error) {
    outcome = error instanceof ContractError && error.code === 'limit_exceeded' ? error.code : String(error);
  }
  if (outcome !== expected) process.exitCode = 1;
  return `${size} ${outcome}${outcome === expected ? '' : ' (WRONG)'} in ${Math.round(performance.now() - start)} ms`;
}

for (const [name, limit, far, run] of LIMITS)
  console.log(
    `${name}: ${await attempt(run, limit, 'accepted')}; ${await attempt(run, far, 'limit_exceeded')}`,
  );
