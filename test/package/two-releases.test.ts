// A platform may load the release beside today's package. The release's values lack every field that came later.
import { mkdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';
import * as today from 'iam-contracts';
import { toEvaluationRequest, toEvaluationResponse } from 'iam-contracts/authzen';
import { createFeatureScope, parseGovernanceConfig } from 'iam-contracts/cascade';
import * as directory from 'iam-contracts/directory';
import { expect, test, vi } from 'vitest';
import { run } from '../../scripts/install-packed.js';
import { company, entry } from '../directory/company.js';
import { platform, RIGHT } from '../step-up/platform.js';

const VERSION_1_0_0 = '2c4fbfc';
const folder = resolve('temp/1.0.0');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
run('git', ['archive', '--output', `${folder}/src.tar`, VERSION_1_0_0, 'src']);
run('tar', ['-xf', 'src.tar'], folder);
buildSync({
  stdin: {
    contents: `export * from './src/contracts/index.ts'; export * from './src/directory/index.ts';`,
    resolveDir: folder,
  },
  bundle: true,
  format: 'esm',
  outfile: `${folder}/index.mjs`,
});
const old = await import(`${folder}/index.mjs`);

const challenge = { id: 'chl', method: 'totp', expiresAt: new Date(0) };

test('a value with no new field is the same in both, to JSON, a spread and equals', () => {
  const makers = [
    (api: any) => api.Decision.deny(),
    (api: any) => new api.DecisionQuery({ subject: new today.SubjectRef('user', 7), permission: 'p' }),
    (api: any) => new api.StepUpChallenge(challenge),
    (api: any) => new api.DirectoryUser({ username: 'ada' }),
    (api: any) => api.DirectoryOutcome.denied(),
  ];
  for (const [ours, theirs] of makers.map((make) => [make({ ...today, ...directory }), make(old)])) {
    expect(JSON.stringify(ours)).toBe(JSON.stringify(theirs));
    expect({ ...ours }).toStrictEqual({ ...theirs });
    expect([ours.equals(theirs), theirs.equals(ours)]).toEqual([true, true]);
  }
  expect([old.Decision.deny().unavailable, new old.StepUpChallenge(challenge).options]).toEqual([
    undefined,
    undefined,
  ]);
});

test('the release reads an unavailable decision as a deny, and a challenge without its options', () => {
  const [decision, pending] = [
    today.Decision.unavailable(),
    new today.StepUpChallenge({ ...challenge, options: { a: 1 } }),
  ];
  expect(old.Decision.fromJSON(decision.toJSON()).equals(today.Decision.deny())).toBe(true);
  expect(old.StepUpChallenge.fromJSON(pending.toJSON()).equals(new today.StepUpChallenge(challenge))).toBe(
    true,
  );
  expect([old.Decision.deny().equals(decision), pending.equals(new old.StepUpChallenge(challenge))]).toEqual([
    false,
    false,
  ]);
});

test('a query of the release has no properties, and equals none that has some', () => {
  const options = { subject: new today.SubjectRef('user', 7), permission: 'p' };
  const [theirs, locked] = [
    new old.DecisionQuery(options),
    new today.DecisionQuery({ ...options, properties: { resource: { locked: true } } }),
  ];
  expect(toEvaluationRequest(theirs)).toStrictEqual(toEvaluationRequest(new today.DecisionQuery(options)));
  expect([theirs.equals(locked), locked.equals(theirs)]).toEqual([false, false]);
});

test('a deny of the release is no outage', async () => {
  const onError = vi.fn();
  const config = parseGovernanceConfig({ features: { pim: { permission: 'iam:pim.use' } } });
  const scope = createFeatureScope({ config, engine: { check: async () => old.Decision.deny() }, onError });
  expect(
    await scope.isPermitted(new old.FeatureContext({ feature: 'pim' }), new old.SubjectRef('user', 7)),
  ).toBe(false);
  expect([onError.mock.calls, toEvaluationResponse(old.Decision.deny())]).toEqual([[], { decision: false }]);
});

test('a session starts and steps up with the values of the release', async () => {
  const { sessions, totp } = await platform();
  const ada = new old.SubjectRef('user', 7);
  const session = new old.SessionRef((await sessions.start(ada, new old.SessionMeta())).id);
  const { id } = await totp.require(ada, new old.StepUpPurpose({ action: 'refund' }), session);
  expect((await totp.verify(id, RIGHT)).aal).toBe('aal2');
});

test('a directory user of the release has no id, at a login and in a sync', async () => {
  const { store, login, sync } = await company(entry('ada', { directoryId: null }));
  const ada = new old.DirectoryUser({
    username: 'ada',
    email: 'ada@example.test',
    emailVerified: true,
    groups: ['staff'],
  });
  const before = store.snapshot();
  for (const given of [store, { transaction: store.transaction }])
    expect((await login('ada', { connector: { authenticate: async () => ada }, store: given })).status).toBe(
      'linked',
    );
  async function* list() {
    yield ada;
  }
  expect([await sync({ source: { list } }), store.snapshot()]).toEqual([{ changed: [], absent: [] }, before]);
});

test('a schema rebuilds a value of the release, so that it has every field', () => {
  const options = { subject: new old.SubjectRef('user', 7), permission: 'p' };
  const validated = (Value: any, value: unknown) => Value.schema['~standard'].validate(value).value;
  expect(validated(today.DecisionQuery, new old.DecisionQuery(options)).properties.resource).toEqual({});
  expect(validated(today.Decision, old.Decision.deny()).unavailable).toBe(false);
  expect(validated(today.StepUpChallenge, new old.StepUpChallenge(challenge)).options).toBeNull();
  expect(validated(directory.DirectoryUser, new old.DirectoryUser({ username: 'a' })).directoryId).toBeNull();
  expect(validated(directory.DirectoryOutcome, old.DirectoryOutcome.denied()).unavailable).toBe(false);
});
