import * as z from 'zod';
import {
  AALS,
  APP_TYPES,
  FEATURES,
  HASH,
  isConsistent,
  KEY,
  MAX_TIMEOUT,
  NAME,
  parsersOf,
  RISKS,
  SCHEMA,
  STATUSES,
  toResource,
  TYPE,
} from './peer-rules.js';

const name = z.string().regex(NAME);
const key = z.string().regex(KEY);
const [text, flag, risk] = [z.string().nullish(), z.boolean().nullish(), z.enum(RISKS).nullish()];
const texts = z.array(z.string()).readonly();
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

export const zod = parsersOf<z.ZodType>(
  {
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
      roles: z.array(name).readonly(),
    }),
    manifest,
  },
  (schema) => (input) => schema.parse(input),
);
