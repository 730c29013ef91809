import type { Aal } from 'iam-contracts';
import type { Catalog } from 'iam-contracts/manifest';
import { array, pipe, record } from 'valibot';
import { anAal, anObject, anyString, aString, objectWith, type Rule } from '../../internal/options.js';

/** What it takes to use one permission. */
export interface Needs {
  /** The roles that contain it. */
  readonly roles: Set<string>;
  readonly aal: Aal;
}

export interface CatalogIndex {
  readonly permissions: ReadonlyMap<string, Needs>;
  readonly roles: ReadonlySet<string>;
}

const keys = array(aString, 'an array of keys');
const mapOf = (value: Rule): Rule => pipe(anObject, record(anyString, value));

export const aCatalog = objectWith<Catalog>({
  permissions: keys,
  roles: mapOf(keys),
  requiredAal: mapOf(anAal),
});

export function indexOf({ permissions, roles, requiredAal }: Catalog): CatalogIndex {
  const levels = new Map<string, Aal>(Object.entries(requiredAal));
  const index = new Map<string, Needs>(
    permissions.map((key) => [key, { roles: new Set(), aal: levels.get(key) ?? 'aal1' }]),
  );
  for (const [role, contained] of Object.entries(roles))
    for (const key of contained) index.get(key)?.roles.add(role);
  return { permissions: index, roles: new Set(Object.keys(roles)) };
}
