/**
 * Mutates sound inputs and feeds them to every parser of the built package. The only allowed failure is a
 * ContractError that is not a disguised bug. Usage: fuzz [seconds] [seed]
 */
import assert from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import fc from 'fast-check';
import * as root from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import {
  DirectoryOutcome,
  DirectoryUser,
  parseDirectoryConfig,
  rolesForGroups,
} from 'iam-contracts/directory';
import { formatFindings, generateManifest, parseManifest, suggestRisk } from 'iam-contracts/manifest';

const [seconds = 300, seed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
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

type Target = readonly [name: string, parse: (input: never) => unknown, samples: readonly unknown[]];

const VALUES = Object.entries({ ...root, DirectoryUser, DirectoryOutcome }).flatMap(
  ([name, value]): Target[] => ('fromJSON' in value ? [[name, value.fromJSON, storedOf(name)]] : []),
);
const DOCUMENTS: Target[] = [
  ['parseManifest', parseManifest, storedOf('Manifest')],
  ['parseGovernanceConfig', parseGovernanceConfig, storedOf('GovernanceConfig')],
  ['parseDirectoryConfig', parseDirectoryConfig, storedOf('DirectoryConfig')],
  [
    'generateManifest',
    (input) => formatFindings(generateManifest(input, { riskOf: suggestRisk }).findings),
    [
      JSON.parse(readFileSync('examples/inventory.json', 'utf8')),
      [{ name: 'r', guard_name: 'web', team_id: 1, permissions: ['a', { name: 'delete b', pivot: {} }] }],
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
  ['Decision.fromResponse', root.Decision.fromResponse, storedOf('Decision').map((data) => ({ data }))],
  [
    'a DN',
    (group) => rolesForGroups(directory, [group]),
    ['CN=B\\C3\\BCro\\, Night+2.5.4.11=#0402 , OU=Groups,DC=test'],
  ],
  ['fromEvaluationRequest', authzen.fromEvaluationRequest, [request]],
  ['fromEvaluationResponse', authzen.fromEvaluationResponse, [response, refusal]],
  ['fromBatchRequest', authzen.fromBatchRequest, [{ ...request, evaluations: [{}, request], options: {} }]],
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

const piece = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.constantFrom(...'\\",+=#:%*{}[] \0'.split(''), '\uD800', '__proto__'),
);
const junk = fc.anything({
  maxDepth: 2,
  key: piece,
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSparseArray: true,
  withNullPrototype: true,
});
const edits = fc.record({
  route: fc.array(fc.nat(), { minLength: 1, maxLength: 7 }),
  at: fc.nat(),
  cut: fc.nat(3),
  piece,
  junk,
  byte: fc.nat(255),
  how: fc.nat(5),
});
type Edit = typeof edits extends fc.Arbitrary<infer T> ? T : never;

function splice(text: string, { at, cut, piece: added }: Edit): string {
  const place = at % (text.length + 1);
  return text.slice(0, place) + added + text.slice(place + cut);
}

/** Walks down the edit's route, and changes the key or the value that it ends at. */
function mutate(value: unknown, edit: Edit, depth = 0): unknown {
  const step = edit.route[depth];
  if (typeof value === 'string' && edit.how < 4) return splice(value, edit);
  if (typeof value !== 'object' || value === null || step === undefined) return edit.junk;
  const entries = Object.entries(value).map(
    ([key, part]: [string, unknown], index, all): [string, unknown] => {
      if (index !== step % all.length) return [key, part];
      return edit.how === 0 && depth === edit.route.length - 1
        ? [splice(key, edit), part]
        : [key, mutate(part, edit, depth + 1)];
    },
  );
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

function asFile(sample: unknown, edit: Edit): unknown {
  const text = JSON.stringify(sample);
  if (edit.how < 2) return splice(text, edit);
  const bytes = Buffer.from(edit.cut % 2 === 0 ? text : `\uFEFF${text}`, edit.how < 4 ? 'utf8' : 'utf16le');
  if (edit.how === 5) bytes.swap16();
  bytes[edit.at % bytes.length] = edit.byte;
  return bytes.subarray(0, bytes.length - (edit.cut >> 1));
}

const counts = { accepted: 0, refused: 0 };

function feed([name, parse]: Target, input: unknown): void {
  let outcome: unknown;
  try {
    outcome = JSON.stringify(parse(input as never));
    counts.accepted++;
  } catch (error) {
    assert(error instanceof root.ContractError, `${name} threw ${String(error)} for ${inspect(input)}`);
    outcome = error.message;
    counts.refused++;
  }
  // Parsers turn a foreign throw into this message. No input here throws, so it would be a bug of ours.
  assert(!String(outcome).includes('an object that throws'), `${name} has a bug for ${inspect(input)}`);
}

const targets = [...VALUES, ...DOCUMENTS, ...OTHERS];
fc.assert(
  fc.property(fc.array(edits, { minLength: 1, maxLength: 3 }), edits, (changes, last) => {
    for (const target of targets) {
      const sample = target[2][last.at % target[2].length];
      feed(
        target,
        changes.reduce((value, edit) => mutate(value, edit), sample),
      );
      if (DOCUMENTS.includes(target)) feed(target, asFile(sample, last));
    }
  }),
  { seed, numRuns: Infinity, plugins: [fc.interruptAfterTimeLimit(seconds * 1000)] },
);
console.log(
  `${targets.length} parsers, ${seconds} s, seed ${seed}: ${counts.accepted} inputs accepted, ${counts.refused} refused, no other outcome`,
);
