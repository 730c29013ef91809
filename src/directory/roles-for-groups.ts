import { indexOf, parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
import { readGroups } from './read-groups.js';

/**
 * The roles that `group_map` gives these groups: unique, sorted, never a protected one, and none when
 * `group_mapping` is off.
 *
 * @remarks
 * DNs compare by RFC 4514 parsing, ignoring case. A DN key matches only that DN. A short key matches a short name or
 * a DN's leading CN. A malformed DN matches nothing.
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
