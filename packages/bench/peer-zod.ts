// zod skips our limits, PHP's odd shapes, and the tests for camelCase keys, raw addresses and duplicate keys, which favours it.
import * as z from 'zod';
import type { Parsers } from './inputs.js';

const NAME = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
const TYPE = /^[^\p{Cc}\p{Cs}\s:]{1,255}$/u;
const HASH = /^\S{1,255}$/;
const KEY = /^[a-z][a-z0-9_.-]*$/;
const AALS = ['aal1', 'aal2', 'aal3'] as const;
const FEATURES = [
  'access_review',
  'access_request',
  'pim',
  'sod',
  'least_privilege',
  'anomaly_detection',
] as const;
const STATUSES = ['provisioned', 'linked', 'pending', 'conflict', 'denied'] as const;
const MAX_TIMEOUT = 34_560_000;
const RISKS = ['low', 'medium', 'high', 'critical'] as const;
const APP_TYPES = ['laravel', 'spa', 'mobile', 'service'] as const;
const SCHEMA = 'laravel-iam.manifest.v2';

function toResource(text: string): unknown {
  const colon = text.indexOf(':');
  return colon < 0 ? text : Object.freeze({ type: text.slice(0, colon), id: text.slice(colon + 1) });
}

interface Keyed {
  readonly permissions: readonly { readonly key: string }[];
  readonly roles: readonly {
    readonly key: string;
    readonly permissions?: readonly string[] | null | undefined;
  }[];
}

/** Keys are unique, and references are declared. */
function isConsistent({ permissions, roles }: Keyed): boolean {
  const declared = new Set(permissions.map(({ key }) => key));
  return (
    declared.size === permissions.length &&
    new Set(roles.map(({ key }) => key)).size === roles.length &&
    roles.every((role) => (role.permissions ?? []).every((key) => declared.has(key)))
  );
}

const name = z.string().regex(NAME);
const key = z.string().regex(KEY);
const [text, flag, risk] = [z.string().nullish(), z.boolean().nullish(), z.enum(RISKS).nullish()];
const texts = z.array(z.string()).readonly();
const names = z.array(name).readonly();
const json: z.ZodType = z.lazy(() =>
  z.union([
    z.string(),
    z.number(),
    z.boolean(),
    z.null(),
    z.array(json).readonly(),
    z.record(z.string(), json).readonly(),
  ]),
);

const subject = z.object({ type: z.string().regex(TYPE), id: name }).readonly();
const query = z
  .object({
    subject,
    permission: name,
    organization: name.nullish(),
    application: name.nullish(),
    resource: name.transform(toResource).nullish(),
    context: z.record(z.string(), json).readonly(),
    current_aal: z.enum(AALS).catch('aal1'),
    explain: z.boolean().default(false),
    relation: name.nullish(),
    min_policy_version: z.int().min(0).nullish(),
  })
  .readonly();
const decision = z
  .object({
    allowed: z.boolean(),
    decision_id: name.nullish(),
    policy_version: z.int().min(0).nullish(),
    requires_step_up: flag,
    required_aal: z.enum(AALS).nullish(),
    matched: z
      .array(z.object({ type: z.string(), key: z.string() }).readonly())
      .readonly()
      .nullish(),
    failed_conditions: texts.nullish(),
    explanation: texts.nullish(),
  })
  .readonly();
const manifest = z
  .looseObject({
    schema: z.literal(SCHEMA),
    app: z
      .looseObject({ key, name: z.string().min(1), type: z.enum(APP_TYPES).optional(), risk_level: risk })
      .readonly(),
    auth: z
      .looseObject({
        client_type: z.enum(['confidential', 'public']).nullish(),
        redirect_uris: texts.nullish(),
        auto_rotate: flag,
      })
      .readonly()
      .nullish(),
    permissions: z
      .array(z.looseObject({ key, risk, resource: text, action: text, requires_step_up: flag }).readonly())
      .readonly(),
    roles: z
      .array(
        z
          .looseObject({
            key,
            permissions: texts.nullish(),
            label: text,
            is_privileged: flag,
            self_requestable: flag,
          })
          .readonly(),
      )
      .readonly(),
  })
  .refine(isConsistent)
  .readonly();

const [aal, hash] = [z.enum(AALS), z.string().regex(HASH).nullish()];
const timeout = z.int().min(1).max(MAX_TIMEOUT);
const frozen = (shape: z.ZodRawShape): z.ZodType => z.object(shape).readonly();
const meta = frozen({
  aal,
  organization_id: name.nullish(),
  device_fingerprint_hash: hash,
  ip_hash: hash,
  user_agent_hash: hash,
  idle_timeout: timeout,
  absolute_timeout: timeout,
});
const time = z.iso.datetime({ offset: true }).transform((text) => new Date(text));

const SCHEMAS = {
  SubjectRef: subject,
  ResourceRef: subject,
  SessionRef: name.transform((id) => Object.freeze({ id })),
  SessionMeta: meta,
  SessionInfo: frozen({
    handle: name,
    subject,
    meta,
    started_at: time,
    last_active_at: time,
    raised_at: frozen({ aal2: time.nullish(), aal3: time.nullish() }),
  }),
  FeatureContext: frozen({
    feature: z.enum(FEATURES),
    organization_id: name.nullish(),
    application_key: name.nullish(),
    role_key: name.nullish(),
    subject: subject.nullish(),
    current_aal: aal,
  }),
  DecisionQuery: query,
  Decision: decision,
  StepUpPurpose: frozen({ action: name, required_aal: aal }),
  StepUpChallenge: frozen({
    id: name,
    method: name,
    expires_at: time,
  }),
  StepUpResult: frozen({
    success: z.boolean(),
    aal,
    reason: name.nullish(),
    retry_after: z.int().min(0).nullish(),
  }),
  DirectoryUser: frozen({
    username: name,
    email: name.nullish(),
    email_verified: flag,
    display_name: text,
    groups: texts,
  }),
  DirectoryOutcome: frozen({
    status: z.enum(STATUSES),
    user_id: name.nullish(),
    reason: text,
    roles: names,
  }),
  DelegationChain: frozen({
    actors: z.array(name.transform(toResource)).min(1).readonly(),
    delegation_grant_id: name.nullish(),
  }),
  AgentDescriptor: frozen({
    subject,
    status: z.enum(['active', 'suspended']),
    max_scopes: names,
    owner: subject.nullish(),
  }),
  DelegationGrant: frozen({
    id: name,
    user: subject,
    agent: subject,
    organization_id: name.nullish(),
    scopes: names,
    purpose: z.string(),
    status: z.enum(['active', 'revoked']),
    created_at: time,
    expires_at: time,
  }),
  manifest,
};

export const zod = {
  ...Object.fromEntries(
    Object.entries(SCHEMAS).map(([kind, schema]) => [kind, (input: unknown) => schema.parse(input)]),
  ),
  manifestText: (text) => manifest.parse(JSON.parse(text as string)),
} as Parsers;
