// ArkType and Ajv compile a validator with `new Function`, and copy nothing: `frozenCopy` does that for them.
import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { type } from 'arktype';
import type { Parsers } from './inputs.js';
import {
  AALS,
  APP_TYPES,
  frozenCopy,
  isConsistent,
  KEY,
  NAME,
  RISKS,
  SCHEMA,
  TYPE,
  type Keyed,
} from './peer-rules.js';

function parsersOf(tests: Record<keyof Parsers, (input: unknown) => boolean>): Parsers {
  const refuse = (): never => {
    throw new Error('invalid');
  };
  return {
    subject: (input) => (tests.subject(input) ? frozenCopy(input) : refuse()),
    query: (input) => (tests.query(input) ? frozenCopy(input) : refuse()),
    decision: (input) => (tests.decision(input) ? frozenCopy(input) : refuse()),
    manifest: (input) =>
      tests.manifest(input) && isConsistent(input as Keyed) ? frozenCopy(input) : refuse(),
  };
}

function arkTests(): Parameters<typeof parsersOf>[0] {
  const name = type(NAME).or('null');
  const [text, flag, count] = ['string | null', 'boolean | null', 'number.integer >= 0 | null'] as const;
  const risk = type.enumerated(...RISKS, null);
  const subject = type({ type: TYPE, id: NAME });
  return {
    subject: subject.allows,
    query: type({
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
    decision: type({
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

function ajvTests(): Parameters<typeof parsersOf>[0] {
  const compiler = new Ajv();
  const object = (required: string[], properties: object): object => ({
    type: 'object',
    required,
    properties,
  });
  const list = (items: object): object => ({ type: 'array', items });
  const text = { type: 'string' };
  const id = { ...text, pattern: NAME.source };
  const [name, flag, count] = [id, { type: 'boolean' }, { type: 'integer', minimum: 0 }].map((rule) => ({
    ...rule,
    nullable: true,
  }));
  const subject = object(['type', 'id'], { type: { ...text, pattern: TYPE.source }, id });
  return {
    subject: compiler.compile(subject),
    query: compiler.compile(
      object(['subject', 'permission'], {
        subject,
        permission: id,
        organization: name,
        application: name,
        resource: name,
        context: { type: 'object' },
        explain: flag,
        relation: name,
        min_policy_version: count,
      }),
    ),
    decision: compiler.compile(
      object(['allowed'], {
        allowed: { type: 'boolean' },
        decision_id: name,
        policy_version: count,
        requires_step_up: flag,
        required_aal: { enum: [...AALS, null] },
        matched: list(object(['type', 'key'], { type: text, key: text })),
        failed_conditions: list(text),
        explanation: list(text),
      }),
    ),
    manifest: compiler.compile(
      createRequire(import.meta.url)('iam-contracts/manifest.schema.json') as object,
    ),
  };
}

export const arktype = parsersOf(arkTests());
export const ajv = parsersOf(ajvTests());
