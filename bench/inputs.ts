/** As it would come off the wire: `JSON.parse` gives other strings and shapes than a literal does. */
export function received(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

const subjectOf = (index: number): object => ({
  type: index % 4 === 0 ? 'service_account' : 'user',
  id: `usr_${1000 + index}`,
});

/** A manifest with one role of 100 permissions for every 20 permissions. */
export function manifestOf(size: number, risk = 'low'): unknown {
  const keyOf = (index: number): string => `resource_${index % size}.view`;
  return received({
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'shop', name: 'Shop', type: 'laravel', risk_level: 'low' },
    permissions: times(size, (index) => ({ key: keyOf(index), risk: index % 10 === 0 ? 'high' : risk })),
    roles: times(size / 20, (role) => ({
      key: `role_${role}`,
      permissions: times(100, (index) => keyOf(role * 20 + index)),
    })),
  });
}

/** Sixteen inputs of each kind, shaped as the PHP writes them. */
export const INPUTS = {
  subject: times(16, (index) => received(subjectOf(index))),
  query: times(16, (index) =>
    received({
      subject: subjectOf(index),
      permission: 'shop:orders.refund',
      organization: 'org_1',
      application: 'shop',
      resource: `order:${1000 + index}`,
      context: { amount: 120.5 + index, tags: ['eu'] },
      current_aal: 'aal2',
      explain: false,
    }),
  ),
  decision: times(16, (index) =>
    received({
      allowed: true,
      decision_id: `dec_${index}`,
      policy_version: 7,
      requires_step_up: false,
      required_aal: null,
      matched: [{ type: 'role', key: 'shop:clerk' }],
      failed_conditions: [],
      explanation: ['granted by role'],
    }),
  ),
  manifest: times(16, () => manifestOf(1000)),
};

/** What each entrant offers: a function that validates, copies and freezes, or throws. */
export type Parsers = Record<keyof typeof INPUTS, (input: unknown) => unknown>;
