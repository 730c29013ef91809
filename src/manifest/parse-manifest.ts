import type { ContractSchema } from '../contracts/index.js';
import {
  fieldsOf,
  oneOf,
  orNull,
  readDocument,
  readFlag,
  type DocumentReader,
  type Rule,
} from '../internal/documents/document.js';
import { quote, show } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { closest, didYouMean } from '../internal/errors/suggest.js';
import { readMap, type Fields } from '../internal/values/read-container.js';
import { isContainer } from '../internal/values/same-json.js';
import { schemaOf } from '../internal/values/schema.js';
import {
  readAppName,
  readDays,
  readJson,
  readJsonObject,
  readKey,
  readRedirectUri,
  readText,
} from './field-rules.js';
import type { Manifest } from './manifest.js';

export const SCHEMA = 'laravel-iam.manifest.v2';
export const MAX_PERMISSIONS = 100_000;
export const MAX_ROLES = 10_000;
/** From the least to the most. */
export const RISKS = ['low', 'medium', 'high', 'critical'] as const;

const risk = orNull(oneOf(RISKS));
const text = orNull(readText);
const flag = orNull(readFlag);
const object = orNull(readJsonObject);

const readApp = section(['key', 'name'], {
  key: readKey,
  name: readAppName,
  type: oneOf(['laravel', 'spa', 'mobile', 'service']),
  risk_level: risk,
});

const readAuth = section([], {
  client_type: orNull(oneOf(['confidential', 'public'])),
  token_endpoint_auth_method: orNull(
    oneOf(['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none']),
  ),
  redirect_uris: orNull((value, reader) => reader.list(value, readRedirectUri)),
  jwks: object,
  auto_rotate: flag,
  rotate_interval_days: orNull(readDays),
});

const readHead = section(['schema', 'app'], {
  schema: oneOf([SCHEMA]),
  app: readApp,
  auth: orNull(readAuth),
});

/**
 * Returns a validated, deeply frozen manifest, read from an object, a JSON string, or bytes in UTF-8.
 * Unknown fields and nulls are kept, and `permissions` and `roles` are always arrays.
 *
 * @throws A `ContractError` that lists every problem, up to 100.
 *
 * @example
 * ```ts
 * parseManifest('{ "schema": "laravel-iam.manifest.v2", "app": { "key": "shop", "name": "Shop" } }');
 * ```
 */
export function parseManifest(input: unknown): Manifest {
  return readDocument(input, readManifest, { exactIntegers: true, skipUndefined: true });
}

const PARSED = Symbol('parsed');

/** As `parseManifest`, but what that has returned is frozen, and so is not checked again. */
export function asManifest(input: unknown): Manifest {
  return isContainer(input) && Object.hasOwn(input, PARSED)
    ? (input as unknown as Manifest)
    : parseManifest(input);
}

/** {@link parseManifest} as a Standard Schema. */
export const manifestSchema: ContractSchema<unknown, Manifest> = /* @__PURE__ */ schemaOf({
  fromJSON: asManifest,
});

function readManifest(value: unknown, reader: DocumentReader): Manifest {
  const declared = new Set<string>();
  const readPermission = section(['key'], {
    key: uniqueKey(declared),
    risk,
    resource: text,
    action: text,
    requires_step_up: flag,
  });
  const readRole = section(['key'], {
    key: uniqueKey(new Set()),
    permissions: orNull((list) => reader.list(list, declaredKey(declared))),
    label: text,
    is_privileged: flag,
    self_requestable: flag,
    request: object,
  });

  // The permissions are read before the roles that name them, wherever they stand.
  const { permissions, roles, ...head } = { __proto__: null, ...readMap(value, reader.path) } as Fields;
  const manifest = {
    ...readHead(head, reader),
    permissions: reader.at('permissions', permissions ?? [], (list) =>
      reader.list(list, readPermission, MAX_PERMISSIONS),
    ),
    roles: reader.at('roles', roles ?? [], (list) => reader.list(list, readRole, MAX_ROLES)),
  };
  return Object.freeze(Object.defineProperty(manifest, PARSED, { value: true })) as unknown as Manifest;
}

/** The rule for an object of the manifest. It keeps unknown fields. */
function section(required: readonly string[], rules: Readonly<Record<string, Rule>>): Rule<Fields> {
  const fields = fieldsOf(rules);
  const readUnknown: Rule = (value, reader) => {
    // The server would skip `requiresStepUp`, and store a permission that needs no step-up.
    const meant = reader.key.replace(/(?<=[a-z])[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    return fields.has(meant)
      ? refuse(reader.path, `the key ${meant}`, quote(reader.key))
      : readJson(value, reader);
  };
  return (value, reader) => {
    const copy = reader.record(value, fields, readUnknown);
    for (const key of required)
      if (!Object.prototype.hasOwnProperty.call(copy, key)) reader.at(key, copy, refuseMissing);
    return copy;
  };
}

function refuseMissing(siblings: unknown, { path, key }: DocumentReader): never {
  const typo = Object.keys(siblings as Fields).find((other) => closest(other, [key]) !== undefined);
  return refuse(
    path,
    'this required field',
    typo === undefined ? 'nothing' : quote(typo) + didYouMean(typo, [key]),
  );
}

function uniqueKey(seen: Set<string>): Rule<string> {
  return (value, reader) => {
    // A bad key is noted too, or each role that names it would add a second fault.
    const isNew = typeof value === 'string' && seen.size < seen.add(value).size;
    const key = readKey(value, reader);
    return isNew ? key : refuse(reader.path, 'a unique key', `a duplicate ${quote(key)}`);
  };
}

function declaredKey(declared: ReadonlySet<string>): Rule {
  return (value, { path }) =>
    declared.has(value as string)
      ? value
      : refuse(path, 'a declared permission', show(value) + didYouMean(value, declared));
}
