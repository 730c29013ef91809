import { isParsed, markParsed } from '../internal/documents/config.js';
import {
  fieldsOf,
  orNull,
  readDocument,
  readFlag,
  type DocumentReader,
  type Rule,
} from '../internal/documents/document.js';
import { codePointOf, quote } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { lowerAscii } from '../internal/values/ascii.js';
import { INVISIBLE } from '../internal/values/invisible.js';
import { readId, readName } from '../internal/values/read-text.js';
import { parseDn, shortName } from '../internal/values/dn.js';
import { indexGroups, type GroupIndex } from './group-index.js';
import { readGroup } from './read-groups.js';

/**
 * A validated, deeply frozen directory config with its defaults filled in. Only {@link parseDirectoryConfig}
 * creates one, and it also reads the config's JSON back.
 *
 * @sealed
 */
export interface DirectoryConfig {
  /** Stops an object that was never validated from compiling as a config. */
  readonly [Symbol.toStringTag]: 'DirectoryConfig';
  /**
   * The organization in which users become members and get roles. With `null`, a login writes only the user's
   * row.
   */
  readonly organization_id: string | null;
  /** The policy for just-in-time provisioning, which creates a user at their first login. */
  readonly jit: {
    readonly require_verified_email: boolean;
    readonly allowed_domains: readonly string[];
    readonly approval_required: boolean;
    readonly default_roles: readonly string[];
    readonly group_mapping: boolean;
    readonly protected_roles: readonly string[];
  };
  /** The roles that each group grants. A key is the group's distinguished name (DN) or its short name. */
  readonly group_map: Readonly<Record<string, readonly string[]>>;
  /** Short names in `group_map` match only groups below this DN. */
  readonly group_base_dn: string | null;
}

const NONE = Object.freeze([]);
const DEFAULT_JIT: DirectoryConfig['jit'] = Object.freeze({
  require_verified_email: true,
  allowed_domains: NONE,
  approval_required: false,
  default_roles: NONE,
  group_mapping: true,
  protected_roles: NONE,
});

const roles: Rule = (value, reader) => reader.list(value, readRole);
// No key takes `null`: as the default, an unset variable would mean "any domain" or "no approval".
const JIT = fieldsOf({
  require_verified_email: readFlag,
  allowed_domains: (value, reader) => reader.list(value, readDomain),
  approval_required: readFlag,
  default_roles: roles,
  group_mapping: readFlag,
  protected_roles: (value, reader) => reader.list(value, readProtectedRole),
});
const FIELDS = fieldsOf({
  organization_id: orNull((value, { path }) => readId(value, path)),
  jit: (value, reader) => Object.freeze({ ...DEFAULT_JIT, ...reader.record(value, JIT) }),
  group_map: (value, reader) => reader.map(value, readMapping),
  group_base_dn: orNull(readDn),
});

// Another copy of the package has another symbol, and so parses the config again.
const INDEX = Symbol('index');

/**
 * Returns a validated directory config in Laravel IAM's format, read from an object, a JSON string or bytes.
 *
 * @throws A `ContractError` for an unknown key, a wrong type or an `undefined` value.
 *
 * @example
 * ```ts
 * parseDirectoryConfig({ organization_id: 'acme', group_map: { 'CN=Sales,DC=example': ['shop:clerk'] } });
 * ```
 */
export function parseDirectoryConfig(input: unknown): DirectoryConfig {
  if (isParsed(input, 'DirectoryConfig') && INDEX in (input as object)) return input as DirectoryConfig;
  const given = readDocument(input, (value, reader) => reader.record(value, FIELDS));
  const config = {
    organization_id: null,
    jit: DEFAULT_JIT,
    group_map: Object.freeze({}),
    group_base_dn: null,
    ...given,
  };
  const index = indexGroups(Object.keys(config.group_map), config.group_base_dn, config.jit.protected_roles);
  Object.defineProperty(config, INDEX, { value: index });
  return markParsed(config, 'DirectoryConfig') as DirectoryConfig;
}

/** The index that was made when the config was read. */
export function indexOf(config: DirectoryConfig): GroupIndex {
  return Reflect.get(parseDirectoryConfig(config), INDEX) as GroupIndex;
}

function readMapping(value: unknown, reader: DocumentReader): unknown {
  const name = shortName(readGroup(reader.key, reader.path));
  if (name === '') refuse(reader.path, "a group's DN or short name", 'a blank key');
  if (name === null) readDn(reader.key, reader);
  return typeof value === 'string' ? Object.freeze([readRole(value, reader)]) : roles(value, reader);
}

function readDn(value: unknown, { path }: DocumentReader): string {
  const text = readGroup(value, path);
  return parseDn(text) === null ? refuse(path, 'a DN as RFC 4514 writes it', quote(text)) : text;
}

/** With a stray blank or a wildcard, a protected role would match nothing, and so protect nothing. */
function readRole(value: unknown, { path }: DocumentReader): string {
  const role = readName(value, path);
  return /[\s*]/.test(role)
    ? refuse(path, "a role's full key, with no white space or wildcard", quote(role))
    : role;
}

/** A role that was pasted with an invisible character looks right, and names another role. */
function readProtectedRole(value: unknown, reader: DocumentReader): string {
  const role = readRole(value, reader);
  const [hidden] = role.match(INVISIBLE) ?? [];
  return hidden === undefined
    ? role
    : refuse(
        reader.path,
        "a role's full key",
        `${quote(role)}, with the invisible character ${codePointOf(hidden)}`,
      );
}

function readDomain(value: unknown, { path }: DocumentReader): string {
  const domain = readName(value, path);
  return /[\s*@]/.test(domain)
    ? refuse(path, 'a whole domain, such as example.com', quote(domain))
    : lowerAscii(domain);
}
