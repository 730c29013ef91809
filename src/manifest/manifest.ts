import type { ReadonlyJsonObject } from '../contracts/index.js';

/** How much harm a permission or an application can do. */
export type RiskLevel = 'low' | 'medium' | 'high' | 'critical';

/**
 * What an application declares to the IAM server, in its wire form. Fields that are not listed here are kept.
 * `null` counts as absent.
 */
export interface Manifest {
  /** The format. */
  readonly schema: 'laravel-iam.manifest.v2';
  /** The application. */
  readonly app: ManifestApp;
  /** Its OAuth client. */
  readonly auth?: ManifestAuth | null;
  /** Its permissions, 100,000 at most. */
  readonly permissions: readonly ManifestPermission[];
  /** Its roles, 10,000 at most. */
  readonly roles: readonly ManifestRole[];
}

/** The application of a {@link Manifest}. */
export interface ManifestApp {
  /** The application's key, which comes before the colon in the full key of each permission and role. */
  readonly key: string;
  /** Its display name. */
  readonly name: string;
  /** The kind of thing that it is. */
  readonly type?: 'laravel' | 'spa' | 'mobile' | 'service';
  /** `low` when absent. */
  readonly risk_level?: RiskLevel | null;
}

/** The OAuth client of a {@link Manifest}. */
export interface ManifestAuth {
  /** `confidential` when absent. */
  readonly client_type?: 'confidential' | 'public' | null;
  /** How the client authenticates. */
  readonly token_endpoint_auth_method?:
    'client_secret_basic' | 'client_secret_post' | 'private_key_jwt' | 'none' | null;
  /** `https://` addresses, or `http://` addresses on the loopback host. None may contain a `*`. */
  readonly redirect_uris?: readonly string[] | null;
  /** The client's public keys. */
  readonly jwks?: ReadonlyJsonObject | null;
  /** Whether the server rotates the client's secret. */
  readonly auto_rotate?: boolean | null;
  /** The days between rotations, as a positive integer. */
  readonly rotate_interval_days?: number | null;
}

/** One permission of a {@link Manifest}. */
export interface ManifestPermission {
  /** Unique among the permissions. */
  readonly key: string;
  /** `low` when absent. */
  readonly risk?: RiskLevel | null;
  /** What it acts on. */
  readonly resource?: string | null;
  /** What it does. */
  readonly action?: string | null;
  /** Whether using it requires a second factor. */
  readonly requires_step_up?: boolean | null;
}

/** One role of a {@link Manifest}. */
export interface ManifestRole {
  /** Unique among the roles. */
  readonly key: string;
  /** Keys that the manifest declares. */
  readonly permissions?: readonly string[] | null;
  /** Its display name. */
  readonly label?: string | null;
  /** Whether it is a privileged role. */
  readonly is_privileged?: boolean | null;
  /** Whether users may ask for it. */
  readonly self_requestable?: boolean | null;
  /** How requests for it are handled. */
  readonly request?: ReadonlyJsonObject | null;
}

/**
 * The union of the full keys of a manifest that is written `as const`, so that a typo does not compile. Without
 * `as const` it is `never`.
 *
 * @example
 * ```ts
 * const manifest = { app: { key: 'shop' }, permissions: [{ key: 'orders.view' }] } as const;
 * const permission: PermissionOf<typeof manifest> = 'shop:orders.view';
 * ```
 */
export type PermissionOf<
  M extends {
    readonly app: { readonly key: string };
    readonly permissions: readonly { readonly key: string }[];
  },
> = string extends M['app']['key'] | M['permissions'][number]['key']
  ? never
  : `${M['app']['key']}:${M['permissions'][number]['key']}`;
