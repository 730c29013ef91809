import { under } from '../internal/errors/refuse.js';
import { sameJson } from '../internal/values/same-json.js';
import type { Manifest, ManifestPermission, ManifestRole } from './manifest.js';
import { asManifest } from './parse-manifest.js';

/** The keys of the permissions or roles that differ between two manifests. */
export interface KeyChanges {
  /** Only in the later manifest, in its order. */
  readonly added: readonly string[];
  /** In both, with any field written differently. */
  readonly changed: readonly string[];
  /** Only in the earlier manifest, in its order. */
  readonly removed: readonly string[];
}

/** The differences between two manifests, and whether they need approval. */
export interface ManifestDiff {
  /** The permissions that differ. */
  readonly permissions: KeyChanges;
  /** The roles that differ. */
  readonly roles: KeyChanges;
  /** The redirect URIs that differ. */
  readonly redirectUris: { readonly added: readonly string[]; readonly removed: readonly string[] };
  /** Whether `auth.client_type` is written differently. */
  readonly clientTypeChanged: boolean;
  /**
   * The changed fields that say who the application is, or how it proves that: any of `app.key`, `auth.jwks` and
   * `auth.token_endpoint_auth_method`. It is present only when one of them changed.
   */
  readonly identityChanges?: readonly string[];
  /** Whether a permission was removed. */
  readonly breaking: boolean;
  /**
   * True when the diff is breaking, the redirect URIs, the client type or the application's identity changed, an added permission is high or
   * critical, a changed one was or is, any role holds a critical one or gains a high one, a step-up is no longer required, or a role is
   * newly privileged or self-requestable.
   */
  readonly requiresApproval: boolean;
}

/** Whoever can change one of these can act as the application. The server's own diff overlooks them. */
const IDENTITY: Readonly<Record<string, (manifest: Manifest) => unknown>> = {
  'app.key': ({ app }) => app.key,
  'auth.jwks': ({ auth }) => auth?.jwks,
  'auth.token_endpoint_auth_method': ({ auth }) => auth?.token_endpoint_auth_method,
};

/**
 * Returns the differences between two manifests, as Laravel IAM reports them. Values are compared as they are
 * written, so an absent risk differs from `low`. The order of an array matters, but the order of an object's
 * keys does not.
 *
 * @throws A `ContractError` if either manifest is malformed.
 */
export function diffManifests(before: Manifest, after: Manifest): ManifestDiff {
  const old = under('before', asManifest, before);
  const next = under('after', asManifest, after);
  const [oldPermissions, nextPermissions] = [byKey(old.permissions), byKey(next.permissions)];
  const oldRoles = byKey(old.roles);
  const [oldUris, nextUris] = [old.auth?.redirect_uris ?? [], next.auth?.redirect_uris ?? []];

  const permissions = compare(oldPermissions, nextPermissions);
  const redirectUris = Object.freeze({
    added: without(nextUris, new Set(oldUris)),
    removed: without(oldUris, new Set(nextUris)),
  });
  const clientTypeChanged = (old.auth?.client_type ?? null) !== (next.auth?.client_type ?? null);
  const identityChanges = Object.entries(IDENTITY)
    .filter(([, fieldOf]) => !sameJson(fieldOf(old) ?? null, fieldOf(next) ?? null))
    .map(([path]) => path);
  const breaking = permissions.removed.length > 0;
  const requiresApproval =
    breaking ||
    clientTypeChanged ||
    identityChanges.length > 0 ||
    redirectUris.added.length + redirectUris.removed.length > 0 ||
    [...permissions.added, ...permissions.changed].some((key) =>
      isRiskyChange(oldPermissions.get(key), nextPermissions.get(key)),
    ) ||
    next.roles.some((role) => isRiskyRole(oldRoles.get(role.key), role, nextPermissions));

  const roles = compare(oldRoles, byKey(next.roles));
  return Object.freeze({
    permissions,
    roles,
    redirectUris,
    clientTypeChanged,
    ...(identityChanges.length > 0 && { identityChanges: Object.freeze(identityChanges) }),
    breaking,
    requiresApproval,
  });
}

function byKey<T extends { readonly key: string }>(items: readonly T[]): ReadonlyMap<string, T> {
  const map = new Map<string, T>();
  for (const item of items) map.set(item.key, item);
  return map;
}

function compare(before: ReadonlyMap<string, unknown>, after: ReadonlyMap<string, unknown>): KeyChanges {
  const added: string[] = [];
  const changed: string[] = [];
  after.forEach((item, key) => {
    const old = before.get(key);
    if (old === undefined) added.push(key);
    else if (!sameJson(old, item)) changed.push(key);
  });
  return Object.freeze({
    added: Object.freeze(added),
    changed: Object.freeze(changed),
    removed: without([...before.keys()], after),
  });
}

function without(items: readonly string[], others: Pick<ReadonlySet<string>, 'has'>): readonly string[] {
  return Object.freeze(items.filter((item) => !others.has(item)));
}

function isRiskyChange(old: ManifestPermission | undefined, next: ManifestPermission | undefined): boolean {
  return (
    isSevere(old) || isSevere(next) || (old?.requires_step_up === true && next?.requires_step_up !== true)
  );
}

function isRiskyRole(
  old: ManifestRole | undefined,
  next: ManifestRole,
  permissions: ReadonlyMap<string, ManifestPermission>,
): boolean {
  const severe = (next.permissions ?? []).filter((key) => isSevere(permissions.get(key)));
  const held = new Set(severe.length > 0 ? old?.permissions : []);
  // The field is not ours, but a server that knows it gives the role another's permissions.
  const inheritsAnew = !sameJson(
    Reflect.get(old ?? {}, 'inherits') ?? [],
    Reflect.get(next, 'inherits') ?? [],
  );
  return (
    gainsFlag(old, next) ||
    (inheritsAnew && [...permissions.values()].some(isSevere)) ||
    severe.some((key) => !held.has(key) || permissions.get(key)?.risk === 'critical')
  );
}

function gainsFlag(old: ManifestRole | undefined, next: ManifestRole): boolean {
  const flags = ['is_privileged', 'self_requestable'] as const;
  return flags.some((flag) => next[flag] === true && old?.[flag] !== true);
}

function isSevere(permission: ManifestPermission | undefined): boolean {
  return permission?.risk === 'high' || permission?.risk === 'critical';
}
