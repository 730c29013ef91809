// ArkType and Ajv compile a validator with `new Function`, and copy nothing: `frozenCopy` does that for them.
import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { type } from 'arktype';
import {
  AALS,
  APP_TYPES,
  FEATURES,
  frozenCopy,
  HASH,
  isConsistent,
  KEY,
  MAX_TIMEOUT,
  NAME,
  parsersOf,
  RISKS,
  SCHEMA,
  STATUSES,
  TYPE,
  type Keyed,
} from './peer-rules.js';

type Test = (input: unknown) => boolean;
type Tests = Parameters<typeof parsersOf<Test>>[0];

function parserOf(test: Test, kind: string): (input: unknown) => unknown {
  return (input) => {
    if (!test(input) || (kind === 'manifest' && !isConsistent(input as Keyed))) throw new Error('invalid');
    return frozenCopy(input);
  };
}

function arkTests(): Tests {
  const name = type(NAME).or('null');
  const [text, flag, count] = ['string | null', 'boolean | null', 'number.integer >= 0 | null'] as const;
  const risk = type.enumerated(...RISKS, null);
  const subject = type({ type: TYPE, id: NAME });
  const [aal, hash] = [type.enumerated(...AALS), type(HASH).or('null')];
  const timeout = type('number.integer >= 1').atMost(MAX_TIMEOUT);
  const meta = type({
    aal,
    organization_id: name,
    device_fingerprint_hash: hash,
    ip_hash: hash,
    user_agent_hash: hash,
    idle_timeout: timeout,
    absolute_timeout: timeout,
  });
  const time = type('string.date.iso');
  return {
    SubjectRef: subject.allows,
    ResourceRef: subject.allows,
    SessionRef: type(NAME).allows,
    SessionMeta: meta.allows,
    SessionInfo: type({
      handle: NAME,
      subject,
      meta,
      started_at: time,
      last_active_at: time,
      raised_at: { aal2: time.or('null'), aal3: time.or('null') },
    }).allows,
    FeatureContext: type({
      feature: type.enumerated(...FEATURES),
      organization_id: name,
      application_key: name,
      role_key: name,
      subject: subject.or('null'),
      current_aal: aal,
    }).allows,
    StepUpPurpose: type({ action: NAME, required_aal: aal }).allows,
    StepUpChallenge: type({ id: NAME, method: NAME, expires_at: time }).allows,
    StepUpResult: type({ success: 'boolean', aal, reason: name, retry_after: count }).allows,
    DirectoryUser: type({
      username: NAME,
      email: name,
      email_verified: flag,
      display_name: text,
      groups: 'string[]',
    }).allows,
    DirectoryOutcome: type({
      status: type.enumerated(...STATUSES),
      user_id: name,
      reason: text,
      roles: type(NAME).array(),
    }).allows,
    DecisionQuery: type({
      subject,
      permission: NAME,
      'organization?': name,
      'application?': name,
      'resource?': name,
      context: 'object',
      'explain?': flag,
      'relation?': name,
      'min_policy_version?': count,
    }).allows,
    Decision: type({
      allowed: 'boolean',
      'decision_id?': name,
      'policy_version?': count,
      'requires_step_up?': flag,
      'required_aal?': type.enumerated(...AALS, null),
      'matched?': type({ type: 'string', key: 'string' }).array(),
      'failed_conditions?': 'string[]',
      'explanation?': 'string[]',
    }).allows,
    manifest: type({
      schema: type.unit(SCHEMA),
      app: { key: KEY, name: 'string > 0', 'type?': type.enumerated(...APP_TYPES), 'risk_level?': risk },
      permissions: type({
        key: KEY,
        'risk?': risk,
        'resource?': text,
        'action?': text,
        'requires_step_up?': flag,
      }).array(),
      roles: type({
        key: KEY,
        'permissions?': 'string[]',
        'label?': text,
        'is_privileged?': flag,
        'self_requestable?': flag,
      }).array(),
    }).allows,
  };
}

/** Ajv gets the package's own JSON Schemas. */
function ajvTests(kinds: readonly string[]): Tests {
  const schemaOf = (name: string): object =>
    createRequire(import.meta.url)(`iam-contracts/${name}.schema.json`) as object;
  const compiler = new Ajv().addSchema(schemaOf('wire'), 'wire');
  return Object.fromEntries(
    kinds.map((kind): [string, Test] => [
      kind,
      compiler.compile(kind === 'manifest' ? schemaOf(kind) : { $ref: `wire#/$defs/${kind}` }),
    ]),
  ) as Tests;
}

const ark = arkTests();
export const arktype = parsersOf(ark, parserOf);
export const ajv = parsersOf(ajvTests(Object.keys(ark)), parserOf);
