import { SubjectRef } from 'iam-contracts';
import { catalogOf } from 'iam-contracts/manifest';
import type { PolicyRule, PostgresPolicy } from 'iam-contracts-adapters/postgres';

export const CATALOG = catalogOf([
  {
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'shop', name: 'Shop' },
    permissions: [{ key: 'orders.view' }, { key: 'orders.refund', requires_step_up: true }],
  },
]);

/** Ada sees and refunds every order but the last. Bob sees the first. `cerbos/order.yaml` says the same. */
export const POLICY = {
  grants: [
    ...CATALOG.permissions.map((permission) => ({ subject: 'user:ada', permission })),
    { subject: 'user:bob', permission: 'shop:orders.view', resource: 'order:1' },
  ],
  denies: CATALOG.permissions.map((permission) => ({ subject: 'user:ada', permission, resource: 'order:4' })),
  requiredAal: CATALOG.requiredAal,
};

/** Writes `POLICY` into a new database. A rule that has since been removed there stays removed. */
export async function seed(policy: PostgresPolicy): Promise<void> {
  const organizationId = 'acme';
  const { done } = await policy.list({ organizationId, history: true })[Symbol.asyncIterator]().next();
  if (done !== true) return;
  const rulesOf = (type: PolicyRule['type'], rows: typeof POLICY.grants): PolicyRule[] =>
    rows.map(({ subject, permission, ...place }) => ({
      subject: SubjectRef.parse(subject),
      type,
      key: permission,
      ...place,
    }));
  await policy.write({
    organizationId,
    by: new SubjectRef('service_account', 'shop'),
    add: [...rulesOf('permission', POLICY.grants), ...rulesOf('deny', POLICY.denies)],
  });
}
