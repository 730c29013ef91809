import { quote } from '../internal/errors/describe.js';
import { refuse, ROOT, under } from '../internal/errors/refuse.js';
import { readArray, type Fields } from '../internal/values/read-container.js';
import { isContainer } from '../internal/values/same-json.js';
import { maxKeyLengthIn } from './keys.js';
import type { Manifest } from './manifest.js';
import { asManifest } from './parse-manifest.js';

/** The permissions and roles that an engine knows, each by its full key, such as `shop:orders.view`. */
export interface Catalog {
  /** Every permission. */
  readonly permissions: readonly string[];
  /** The permissions of each role. */
  readonly roles: Readonly<Record<string, readonly string[]>>;
  /** The AAL that a permission needs, where that is more than AAL1. */
  readonly requiredAal: Readonly<Record<string, 'aal2' | 'aal3'>>;
}

/** The fields to which Laravel IAM gives a meaning that a catalog cannot hold. */
const UNSUPPORTED = { permissions: ['condition', 'conditions', 'relation'], roles: ['inherits'] };

/**
 * Returns the frozen catalog of some manifests, each in any form that {@link parseManifest} accepts. A permission with
 * `requires_step_up` needs AAL2.
 *
 * @throws A `ContractError` if a manifest is malformed, or if two are of one application. It also throws for a role's
 * `inherits`, and for a permission's `condition`, `conditions` or `relation`, because the catalog would drop them.
 *
 * @example
 * ```ts
 * const { roles, requiredAal } = catalogOf([
 *   { schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name: 'Shop' }, roles: [{ key: 'clerk' }] },
 * ]);
 * ```
 */
export function catalogOf(manifests: readonly unknown[]): Catalog {
  const applications = new Set<string>();
  const permissions: string[] = [];
  const roles: Record<string, readonly string[]> = {};
  const requiredAal: Record<string, 'aal2'> = {};

  function add(input: unknown): void {
    const manifest = asManifest(input);
    const app = manifest.app.key;
    if (applications.has(app))
      refuse(['app', 'key'], 'one manifest for each application', `a second of ${quote(app)}`);
    applications.add(app);
    checkEntries(manifest, 'permissions');
    checkEntries(manifest, 'roles');
    for (const { key, requires_step_up } of manifest.permissions) {
      permissions.push(`${app}:${key}`);
      if (requires_step_up === true) requiredAal[`${app}:${key}`] = 'aal2';
    }
    for (const role of manifest.roles)
      roles[`${app}:${role.key}`] = Object.freeze(
        [...new Set(role.permissions)].map((key) => `${app}:${key}`),
      );
  }

  const inputs = under('manifests', (list) => readArray(list, ROOT, (input) => input), manifests);
  inputs.forEach((input, index) => under(index, add, input));
  return Object.freeze({
    permissions: Object.freeze(permissions),
    roles: Object.freeze(roles),
    requiredAal: Object.freeze(requiredAal),
  });
}

function checkEntries(manifest: Manifest, kind: keyof typeof UNSUPPORTED): void {
  const maxLength = maxKeyLengthIn(manifest.app.key);
  for (const [index, entry] of manifest[kind].entries()) {
    if (entry.key.length > maxLength)
      refuse(
        [kind, index, 'key'],
        `at most ${maxLength} characters after the application's key`,
        'more',
        'limit_exceeded',
      );
    const field = UNSUPPORTED[kind].find((name) => !isEmpty((entry as unknown as Fields)[name]));
    if (field !== undefined)
      refuse(
        [kind, index, field],
        'no such field, because a catalog has only plain roles and permissions',
        'one',
      );
  }
}

function isEmpty(value: unknown): boolean {
  return value === undefined || value === null || (isContainer(value) && Object.keys(value).length === 0);
}
