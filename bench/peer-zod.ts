import * as z from 'zod';
import type { Parsers } from './inputs.js';
import { AALS, APP_TYPES, isConsistent, KEY, NAME, RISKS, SCHEMA, toResource, TYPE } from './peer-rules.js';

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

const subject = z
  .object({ type: z.string().regex(TYPE), id: z.union([name, z.int().transform(String)]) })
  .readonly();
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

export const zod: Parsers = {
  subject: (input) => subject.parse(input),
  query: (input) => query.parse(input),
  decision: (input) => decision.parse(input),
  manifest: (input) => manifest.parse(input),
};
