import { show } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { didYouMean } from '../internal/errors/suggest.js';
import { readOptions } from '../internal/values/fields.js';
import { INVISIBLE } from '../internal/values/invisible.js';
import { optional } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { assignKeys, spellingOf, type Group } from './assign-keys.js';
import { finding, inOrder, type Finding } from './findings.js';
import type { Entry } from './inventory-rows.js';
import { readInventory, type Inventory } from './inventory.js';
import { KEY, toKey } from './keys.js';
import type { Manifest, RiskLevel } from './manifest.js';
import { parseManifest, SCHEMA } from './parse-manifest.js';
import { readRiskOf } from './rate-permission.js';
import { resolveRole } from './resolve-role.js';
import { reviewInventory, reviewPermissions, reviewRoles } from './review.js';

/** The options of {@link generateManifest}. */
export interface GenerateManifestOptions {
  /**
   * The application's key. It is converted with {@link toKey} if it is not a valid key. If it is missing or
   * blank, the key is `legacy`.
   */
  readonly key?: string | null | undefined;
  /** The application's name. Default: the key. */
  readonly name?: string | null | undefined;
  /**
   * The Spatie guard to convert. Entries of other guards are left out. A guard that the inventory does not
   * have is an error. It is required if two guards have a permission of the same name.
   */
  readonly guard?: string | null | undefined;
  /**
   * Returns the risk of a permission from its name in Spatie. Where it returns `null`, or without this
   * option, {@link inferRisk} is used. You can pass {@link suggestRisk}. Names that are merged get the
   * highest of their risks.
   */
  readonly riskOf?: ((name: string) => RiskLevel | null | undefined) | null | undefined;
}

/** What became of one permission or role of the inventory. */
export interface KeyMapping {
  /** Its name in Spatie. */
  readonly name: string;
  /** Its guard in Spatie. */
  readonly guard: string | null;
  /**
   * Its key in the manifest. It is `null` if the entry was left out because of an empty name, another guard
   * or a `deleted_at`.
   */
  readonly key: string | null;
}

/** A proposal for a manifest, and what to review before registering it. */
export interface GeneratedManifest {
  /** The manifest, which always passes `parseManifest`. */
  readonly manifest: Manifest;
  /** What needs review, with the most important kinds first. */
  readonly findings: readonly Finding[];
  /** One row for each permission of the inventory, in its order. */
  readonly permissionKeys: readonly KeyMapping[];
  /** One row for each role of the inventory, in its order. */
  readonly roleKeys: readonly KeyMapping[];
}

const OPTIONS = ['key', 'name', 'guard', 'riskOf'];

/**
 * Converts an inventory of spatie/laravel-permission to a manifest, and returns it with the findings to
 * review. No role gains a permission, because only spellings of one name are merged. Different names that
 * would get the same key each get a suffix.
 *
 * @param inventory - An object, a JSON string or bytes. It may be the `inventory.json` of Laravel IAM's scan,
 * an array of roles as Eloquent or Filament Shield writes it, or Spatie's tables under their names.
 *
 * @throws A `ContractError` if the inventory has another shape, or an option is malformed.
 *
 * @example
 * ```ts
 * const { manifest, findings } = generateManifest({ permissions: ['Manage Users'] }, { key: 'shop' });
 * ```
 */
export function generateManifest(
  inventory: unknown,
  options: GenerateManifestOptions = {},
): GeneratedManifest {
  const fields = readOptions(options, OPTIONS);
  const givenKey = optional(readString, fields.key, 'key') ?? '';
  const rate = readRiskOf(fields.riskOf);
  const source = readInventory(inventory);
  const guard = readGuard(fields.guard, source);
  const app = appOf(givenKey, optional(readString, fields.name, 'name') ?? '');
  const inGuard = (entry: Entry): boolean => guard === null || entry.guard === null || entry.guard === guard;
  const isKept = (entry: Entry): boolean => entry.name !== '' && !entry.isDeleted && inGuard(entry);

  const bySpelling = assignKeys(
    source.permissions.filter(isKept),
    ({ name }) => spellingOf(name),
    ({ identity }) => identity,
    app.key,
  );
  for (const group of bySpelling.values()) refuseShared(group);
  const permissions = [...bySpelling.values()].map((group) => ({ ...group, risk: rate(group) }));
  const keyByName = new Map<string, string>();
  for (const { entries, key } of permissions) for (const { name } of entries) keyByName.set(name, key);

  const resolved = source.roles.map((role) => resolveRole(role, keyByName, bySpelling));
  const byIdentity = assignKeys(resolved.filter(isKept), ({ identity }) => identity, seedWithGuards, app.key);
  const roles = [...byIdentity.values()];

  const manifest = parseManifest({
    schema: SCHEMA,
    app,
    permissions: permissions.map(({ key, risk }) => ({ key, risk })),
    roles: roles.map(({ key, entries }) => ({ key, permissions: entries[0].keys })),
  });
  const findings = inOrder([
    ...(givenKey.trim() === '' || givenKey === app.key
      ? []
      : [finding('app_key_slugged', [givenKey], [app.key])]),
    ...(guard === null && source.guards.length > 1 ? [finding('several_guards', source.guards)] : []),
    ...reviewInventory(source, inGuard),
    ...reviewPermissions(permissions, new Set(roles.flatMap(({ entries }) => entries[0].keys)), app.key),
    ...reviewRoles(roles, app.key),
  ]);
  const mapping = (entry: Entry, key: string | undefined): KeyMapping =>
    Object.freeze({ name: entry.name, guard: entry.guard, key: isKept(entry) ? (key ?? null) : null });
  return Object.freeze({
    manifest,
    findings,
    permissionKeys: Object.freeze(
      source.permissions.map((entry) => mapping(entry, keyByName.get(entry.name))),
    ),
    roleKeys: Object.freeze(resolved.map((role) => mapping(role, byIdentity.get(role.identity)?.key))),
  });
}

function appOf(givenKey: string, givenName: string): Manifest['app'] {
  let key = KEY.test(givenKey) ? givenKey : toKey(givenKey);
  if (givenKey.trim() === '') key = 'legacy';
  return { key, name: isBlank(givenName) ? key : givenName, type: 'laravel', risk_level: 'low' };
}

/** The server trims invisible characters as well as white space, and then rejects an empty name. */
function isBlank(name: string): boolean {
  return name.replace(INVISIBLE, '').trim() === '';
}

/** A mistyped guard would give an empty manifest. */
function readGuard(value: unknown, { guards }: Inventory): string | null {
  const guard = optional(readString, value, 'guard');
  if (guard === null || guards.length === 0 || guards.includes(guard)) return guard;
  const known = guards.slice(0, 10).map(show).join(', ');
  return refuse('guard', `a guard of the inventory (${known})`, show(guard) + didYouMean(guard, guards));
}

/** One permission for two guards would let customers and staff share it. */
function refuseShared({ entries }: Group<Entry>): void {
  const guards = entries.length > 1 ? [...new Set(entries.flatMap(({ guard }) => guard ?? []))] : [];
  if (guards.length > 1)
    refuse(
      'guard',
      `one of ${guards.slice(0, 10).map(show).join(', ')}, since each has a permission ${show(entries[0].name)}`,
      'none (generate one manifest for each guard)',
    );
}

function seedWithGuards({ identity, entries }: Group<Entry>): string {
  return JSON.stringify([identity, ...new Set(entries.map(({ guard }) => guard ?? '').sort())]);
}
