import { SubjectRef } from 'iam-contracts';
import type { Policy } from 'iam-contracts/conformance';
import { catalogOf } from 'iam-contracts/manifest';
import type { PolicyRule, PostgresPolicy } from 'iam-contracts-adapters/postgres';

export const [ada, bob, root] = ['ada', 'bob', 'root'].map((id) => new SubjectRef('user', id)) as [
  SubjectRef,
  SubjectRef,
  SubjectRef,
];
export const [VIEW, PAY] = ['bill:invoices.view', 'bill:invoices.pay'];

export const catalog = catalogOf([
  {
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'bill', name: 'Billing' },
    permissions: [{ key: 'invoices.view' }, { key: 'invoices.pay', requires_step_up: true }],
    roles: [
      { key: 'reader', permissions: ['invoices.view'] },
      { key: 'admin', permissions: ['invoices.view', 'invoices.pay'] },
    ],
  },
]);

export const role = (subject: SubjectRef, name: string, more = {}): PolicyRule => ({
  subject,
  type: 'role',
  key: `bill:${name}`,
  ...more,
});
export const deny = (subject: SubjectRef, more = {}): PolicyRule => ({
  subject,
  type: 'deny',
  key: VIEW,
  ...more,
});

/** The catalog that has all that a test's policy names. */
export function catalogFor({ grants, denies, roles, requiredAal }: Policy) {
  const permissions = [
    ...[...grants, ...denies].map(({ permission }) => permission),
    ...Object.values(roles).flat(),
  ];
  return { permissions, roles, requiredAal };
}

/** Writes a test's policy, one tenant at a time. */
export async function seed(target: PostgresPolicy, { grants, denies, roleGrants }: Policy) {
  const rules = [
    ...grants.map(({ permission, ...rule }) => ({ ...rule, type: 'permission', key: permission })),
    ...denies.map(({ permission, ...rule }) => ({ ...rule, type: 'deny', key: permission })),
    ...roleGrants.map(({ role: key, ...rule }) => ({ ...rule, type: 'role', key })),
  ];
  for (const tenant of new Set(rules.map(({ organizationId }) => organizationId)))
    await target.write({
      ...(tenant === undefined ? { global: true } : { organizationId: tenant }),
      by: root,
      add: rules
        .filter(({ organizationId }) => organizationId === tenant)
        .map(
          ({ organizationId, subject, ...rule }) =>
            ({ ...rule, subject: SubjectRef.parse(subject) }) as PolicyRule,
        ),
    });
}
