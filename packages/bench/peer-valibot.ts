import * as v from 'valibot';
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
  type Keyed,
} from './peer-rules.js';

// valibot's own `readonly` changes only the type.
const frozen = (schema: v.GenericSchema): v.GenericSchema =>
  v.pipe(
    schema,
    v.transform((value) => Object.freeze(value)),
  );
const name = v.pipe(v.string(), v.regex(NAME));
const key = v.pipe(v.string(), v.regex(KEY));
const count = v.nullish(v.pipe(v.number(), v.safeInteger(), v.minValue(0)));
const [text, flag, risk] = [v.nullish(v.string()), v.nullish(v.boolean()), v.nullish(v.picklist(RISKS))];
const texts = v.nullish(frozen(v.array(v.string())));
const nested = v.lazy(() => json);
const map = frozen(v.record(v.string(), nested));
const json: v.GenericSchema = v.union([
  v.string(),
  v.number(),
  v.boolean(),
  v.null(),
  frozen(v.array(nested)),
  map,
]);

const subject = frozen(
  v.object({
    type: v.pipe(v.string(), v.regex(TYPE)),
    id: name,
  }),
);
const query = frozen(
  v.object({
    subject,
    permission: name,
    organization: v.nullish(name),
    application: v.nullish(name),
    resource: v.nullish(v.pipe(name, v.transform(toResource))),
    context: map,
    current_aal: v.fallback(v.picklist(AALS), 'aal1'),
    explain: v.optional(v.boolean(), false),
    relation: v.nullish(name),
    min_policy_version: count,
  }),
);
const decision = frozen(
  v.object({
    allowed: v.boolean(),
    decision_id: v.nullish(name),
    policy_version: count,
    requires_step_up: flag,
    required_aal: v.nullish(v.picklist(AALS)),
    matched: v.nullish(frozen(v.array(frozen(v.object({ type: v.string(), key: v.string() }))))),
    failed_conditions: texts,
    explanation: texts,
  }),
);
const manifest = v.pipe(
  frozen(
    v.looseObject({
      schema: v.literal(SCHEMA),
      app: frozen(
        v.looseObject({
          key,
          name: v.pipe(v.string(), v.nonEmpty()),
          type: v.optional(v.picklist(APP_TYPES)),
          risk_level: risk,
        }),
      ),
      auth: v.nullish(
        frozen(
          v.looseObject({
            client_type: v.nullish(v.picklist(['confidential', 'public'])),
            redirect_uris: texts,
            auto_rotate: flag,
          }),
        ),
      ),
      permissions: frozen(
        v.array(frozen(v.looseObject({ key, risk, resource: text, action: text, requires_step_up: flag }))),
      ),
      roles: frozen(
        v.array(
          frozen(
            v.looseObject({
              key,
              permissions: texts,
              label: text,
              is_privileged: flag,
              self_requestable: flag,
            }),
          ),
        ),
      ),
    }),
  ),
  v.check((value) => isConsistent(value as Keyed)),
);

const [aal, maybeName, hash] = [
  v.picklist(AALS),
  v.nullish(name),
  v.nullish(v.pipe(v.string(), v.regex(HASH))),
];
const timeout = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_TIMEOUT));
const object = (entries: v.ObjectEntries): v.GenericSchema => frozen(v.object(entries));
const meta = object({
  aal,
  organization_id: maybeName,
  device_fingerprint_hash: hash,
  ip_hash: hash,
  user_agent_hash: hash,
  idle_timeout: timeout,
  absolute_timeout: timeout,
});
const time = v.pipe(
  v.string(),
  v.isoTimestamp(),
  v.transform((text) => new Date(text)),
);

export const valibot = parsersOf<v.GenericSchema>(
  {
    SubjectRef: subject,
    ResourceRef: subject,
    SessionRef: v.pipe(
      name,
      v.transform((id) => Object.freeze({ id })),
    ),
    SessionMeta: meta,
    SessionInfo: object({
      handle: name,
      subject,
      meta,
      started_at: time,
      last_active_at: time,
      raised_at: object({ aal2: v.nullish(time), aal3: v.nullish(time) }),
    }),
    FeatureContext: object({
      feature: v.picklist(FEATURES),
      organization_id: maybeName,
      application_key: maybeName,
      role_key: maybeName,
      subject: v.nullish(subject),
      current_aal: aal,
    }),
    DecisionQuery: query,
    Decision: decision,
    StepUpPurpose: object({ action: name, required_aal: aal }),
    StepUpChallenge: object({
      id: name,
      method: name,
      expires_at: time,
    }),
    StepUpResult: object({ success: v.boolean(), aal, reason: maybeName, retry_after: count }),
    DirectoryUser: object({
      username: name,
      email: maybeName,
      email_verified: flag,
      display_name: text,
      groups: texts,
    }),
    DirectoryOutcome: object({
      status: v.picklist(STATUSES),
      user_id: maybeName,
      reason: text,
      roles: frozen(v.array(name)),
    }),
    manifest,
  },
  (schema) => (input) => v.parse(schema, input),
);
