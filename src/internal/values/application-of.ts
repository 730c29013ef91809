/** Returns the part of a permission before its first colon, which is the key of its application, or `null`. */
export function applicationOf(permission: unknown): string | null {
  if (typeof permission !== 'string') return null;
  const colon = permission.indexOf(':');
  return colon > 0 ? permission.slice(0, colon) : null;
}
