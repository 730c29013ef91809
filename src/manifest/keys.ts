import { readString } from '../internal/values/read-text.js';

export const KEY = /^[a-z][a-z0-9_.-]*$/;
export const MAX_KEY_LENGTH = 255;

/** The longest key whose full key, `app:key`, a query still accepts. */
export function maxKeyLengthIn(app: string): number {
  return MAX_KEY_LENGTH - app.length - 1;
}

export const HIGH_IMPACT_VERBS: ReadonlySet<string> = new Set([
  'refund',
  'delete',
  'destroy',
  'drop',
  'truncate',
  'grant',
  'revoke',
  'impersonate',
  'export',
  'approve',
  'disable',
  'suspend',
  'wipe',
]);

/**
 * Returns the key that Laravel IAM derives from a name. Unrelated names can get the same key, which
 * `generateManifest` prevents with a suffix.
 *
 * @throws A `ContractError` if the name is not a string.
 *
 * @example
 * ```ts
 * toKey('Manage Users'); // 'manage_users'
 * toKey('3d.preview'); // 'p_3d.preview'
 * ```
 */
export function toKey(name: string): string {
  const slug = readString(name, 'name')
    .replace(/[^a-zA-Z0-9.-]+/g, '_')
    .toLowerCase();
  const [key = 'perm'] = /[a-z0-9](?:.*[a-z0-9])?/.exec(slug) ?? [];
  return /^\d/.test(key) ? `p_${key}` : key;
}

/**
 * Returns `app:key`, the permission that Laravel IAM's Spatie bridge checks for a name. A name with a colon
 * is already a full key, and is returned as it is.
 *
 * @throws A `ContractError` if an argument is not a string.
 */
export function toFullKey(app: string, name: string): string {
  const prefix = readString(app, 'app');
  return readString(name, 'name').includes(':') ? name : `${prefix}:${toKey(name)}`;
}

/**
 * Returns `high` if the part of a key after its last dot is a verb such as `delete` or `refund`, and
 * otherwise `low`. This is Laravel IAM's rule.
 *
 * @throws A `ContractError` if the key is not a string.
 */
export function inferRisk(key: string): 'low' | 'high' {
  const verb = readString(key, 'key').slice(key.lastIndexOf('.') + 1);
  return HIGH_IMPACT_VERBS.has(verb) ? 'high' : 'low';
}
