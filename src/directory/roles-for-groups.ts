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
  return rolesWith([], parseDirectoryConfig(config), readGroups(groups));
}

/** The roles that a user with these groups should hold: the default and the mapped ones, less the protected ones. */
export function wantedRoles(config: DirectoryConfig, groups: readonly string[]): readonly string[] {
  return config.organization_id === null ? [] : rolesWith(config.jit.default_roles, config, groups);
}

function rolesWith(
  defaults: readonly string[],
  config: DirectoryConfig,
  groups: readonly string[],
): readonly string[] {
  const { keysOf, isProtected } = indexOf(config);
  const roles = new Set(defaults);
  for (const group of config.jit.group_mapping ? groups : [])
    for (const key of keysOf(group)) for (const role of config.group_map[key] ?? []) roles.add(role);
  return Object.freeze([...roles].filter((role) => !isProtected(role)).sort());
}
