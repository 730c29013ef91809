import { nullish, unknown } from 'valibot';
import { invalid, readOptions, withFunctions } from '../../internal/options.js';
import { applyChange, type Counts } from './apply-change.js';
import { CHANGE_KEYS, rowsOf, TENANT_KEYS, tenantOf, type RuleRow } from './arguments.js';
import type { PolicyChange } from './policy.js';
import type { PolicySetup } from './setup.js';

const KEYS = {
  ...TENANT_KEYS,
  ...CHANGE_KEYS,
  add: unknown(),
  remove: unknown(),
  transaction: nullish(withFunctions('query')),
};

export async function write(setup: PolicySetup, change: PolicyChange): Promise<Counts> {
  const { by, force = false, transaction, ...given } = readOptions(change, KEYS);
  const tenant = tenantOf(given, 'global');
  const [remove, add] = [rowsOf(given.remove ?? [], 'remove'), rowsOf(given.add ?? [], 'add')];
  checkKeys(setup, add);

  return applyChange(setup, { tenant, by: String(by), force, remove, add: distinct(add) }, transaction);
}

/** A rule's identity within its tenant. */
function nameOf({ subject, type, key, resource, application_key }: RuleRow): string {
  return [subject, type, key, resource, application_key].join('\n');
}

/** Returns the rules as adding them in turn would leave them. They are sorted, so that two writes take their locks in one order. */
function distinct(rows: readonly RuleRow[]): RuleRow[] {
  const endOf = ({ expires_at }: RuleRow): number =>
    expires_at === null ? Infinity : Date.parse(expires_at);
  const byName = new Map<string, RuleRow>();
  for (const row of rows) {
    const earlier = byName.get(nameOf(row)) ?? row;
    if (row.type !== 'deny' || endOf(row) >= endOf(earlier)) byName.set(nameOf(row), row);
  }
  return [...byName.keys()].sort().map((name) => byName.get(name) as RuleRow);
}

function checkKeys({ catalog }: PolicySetup, rows: readonly RuleRow[]): void {
  for (const [index, { type, key }] of rows.entries()) {
    const [kind, known] = type === 'role' ? ['role', catalog.roles] : ['permission', catalog.permissions];
    if (!known.has(key))
      throw invalid(['add', index, 'key'], `expected a ${kind} of the catalog, got ${JSON.stringify(key)}`);
  }
}
