import { indexOf, parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
import { readGroups } from './read-groups.js';

/**
 * Returns the roles that `group_map` grants to these groups, sorted and without duplicates. Protected roles
 * are left out, and the result is empty if `group_mapping` is off.
 *
 * Distinguished names (DNs) are parsed as RFC 4514 describes, and compared ignoring case. A key that is a DN
 * matches only that DN. A short key matches that short name, or a DN that starts with that common name (CN).
 * A malformed DN matches nothing.
 *
 * @throws A `ContractError` if the config or the groups are malformed.
 */
export function rolesForGroups(config: DirectoryConfig, groups: readonly string[]): readonly string[] {
  const parsed = parseDirectoryConfig(config);
  return rolesWith([], parsed, keysFor(parsed, readGroups(groups)));
}

/** The roles that a user should hold. */
export interface Wanted {
  /** The default and the mapped roles, less the protected ones. */
  readonly roles: readonly string[];
  /** The roles of ambiguous keys. The user keeps them, but does not gain them. */
  readonly doubtful: readonly string[];
}

/** Returns the keys of `group_map` that these groups match. */
export function keysFor(config: DirectoryConfig, groups: readonly string[]): string[] {
  return config.jit.group_mapping ? groups.flatMap(indexOf(config).keysOf) : [];
}

export function wantedRoles(
  config: DirectoryConfig,
  keys: readonly string[],
  ambiguous: ReadonlySet<string>,
): Wanted {
  if (config.organization_id === null) return { roles: [], doubtful: [] };
  return {
    roles: rolesWith(
      config.jit.default_roles,
      config,
      keys.filter((key) => !ambiguous.has(key)),
    ),
    doubtful: rolesWith(
      [],
      config,
      keys.filter((key) => ambiguous.has(key)),
    ),
  };
}

/** Returns the wanted roles of a user who has the `held` ones, sorted. */
export function rolesAfter({ roles, doubtful }: Wanted, held: readonly string[]): readonly string[] {
  if (doubtful.length === 0) return roles;
  return [...new Set([...roles, ...doubtful.filter((role) => held.includes(role))])].sort();
}

function rolesWith(
  defaults: readonly string[],
  config: DirectoryConfig,
  keys: readonly string[],
): readonly string[] {
  const { isProtected } = indexOf(config);
  const roles = new Set(defaults);
  for (const key of keys) for (const role of config.group_map[key] ?? []) roles.add(role);
  return Object.freeze([...roles].filter((role) => !isProtected(role)).sort());
}
