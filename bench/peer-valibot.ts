import * as v from 'valibot';
import type { Parsers } from './inputs.js';
import {
  AALS,
  APP_TYPES,
  isConsistent,
  KEY,
  NAME,
  RISKS,
  SCHEMA,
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
    id: v.union([name, v.pipe(v.number(), v.safeInteger(), v.transform(String))]),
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

export const valibot: Parsers = {
  subject: (input) => v.parse(subject, input),
  query: (input) => v.parse(query, input),
  decision: (input) => v.parse(decision, input),
  manifest: (input) => v.parse(manifest, input),
};
