// Inputs as a service meets them: long ids, no two alike, and optional fields set only sometimes.
import { createHash } from 'node:crypto';

/** As it would come off the wire: `JSON.parse` gives other strings and shapes than a literal does. */
export function received(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

// Every run draws the same numbers.
let draws = 0;
const digest = (): Buffer => createHash('sha256').update(String(draws++)).digest();
const below = (limit: number): number => digest().readUInt32BE() % limit;
const pick = <T>(...items: readonly T[]): T => items[below(items.length)] as T;
const sometimes = <T>(percent: number, value: T): T | null => (below(100) < percent ? value : null);
export const sha256 = (): string => digest().toString('hex');
const uuid = (): string => sha256().replace(/(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-a$4-$5');
const ulid = (): string =>
  `01${Array.from(digest().subarray(0, 24), (byte) => '0123456789ABCDEFGHJKMNPQRSTVWXYZ'.charAt(byte % 32)).join('')}`;

const RESOURCES = ['orders', 'invoices', 'customers', 'shipments', 'price_lists', 'support_tickets'];
const ACTIONS = ['view', 'create', 'update', 'delete', 'export'];
const app = (): string => pick('shop', 'billing', 'warehouse');
const permission = (): string => `${app()}:${pick(...RESOURCES)}.${pick(...ACTIONS)}`;
const role = (): string => `${app()}:${pick('clerk', 'manager', 'auditor')}`;
const aal = (): string => pick('aal1', 'aal1', 'aal2', 'aal3');
const subject = (): object => ({
  type: pick('user', 'user', 'service_account', 'group', 'agent'),
  id: pick(uuid, ulid)(),
});

const time = (later = 0): string => new Date(1.8e12 + later + below(1e9)).toJSON();
const meta = (): object => ({
  aal: aal(),
  organization_id: sometimes(70, ulid()),
  device_fingerprint_hash: sha256(),
  ip_hash: sha256(),
  user_agent_hash: sha256(),
  idle_timeout: pick(900, 1800),
  absolute_timeout: pick(43_200, 2_592_000),
});

/** A manifest with a role of 5 to 60 permissions for every 20 permissions. */
export function manifestOf(size: number, usualRisk = 'low'): unknown {
  const permissions = times(size, (index) => {
    const group = Math.floor(index / ACTIONS.length);
    const resource = `${RESOURCES[group % RESOURCES.length] ?? ''}_${group}`;
    const action = ACTIONS[index % ACTIONS.length] ?? '';
    const risk = action === 'delete' ? 'high' : usualRisk;
    return {
      key: `${resource}.${action}`,
      risk,
      resource,
      action,
      ...(index % 20 === 3 && { requires_step_up: true }),
    };
  });
  return received({
    schema: 'laravel-iam.manifest.v2',
    app: { key: app(), name: 'The Shop', type: 'laravel', risk_level: 'low' },
    auth: {
      client_type: 'confidential',
      redirect_uris: ['https://shop.example/callback'],
      auto_rotate: true,
    },
    permissions,
    roles: times(Math.ceil(size / 20), (index) => ({
      key: `role_${index}`,
      label: `Role number ${index}`,
      permissions: permissions.slice(index * 20, index * 20 + 5 + ((index * 17) % 56)).map(({ key }) => key),
      ...(index % 5 === 0 && { is_privileged: true }),
    })),
  });
}

function decision(): object {
  const outcome = pick('allow', 'allow', 'allow', 'deny', 'step_up');
  return {
    allowed: outcome !== 'deny',
    decision_id: uuid(),
    policy_version: below(5000),
    requires_step_up: outcome === 'step_up',
    required_aal: outcome === 'step_up' ? 'aal2' : null,
    matched: outcome === 'deny' ? [] : times(pick(1, 1, 2), () => ({ type: 'role', key: role() })),
    failed_conditions: outcome === 'deny' ? (sometimes(50, ['amount <= 500']) ?? []) : [],
    explanation: sometimes(30, [`${outcome} by ${role()}`]) ?? [],
  };
}

const many = (make: () => unknown): unknown[] => times(512, () => received(make()));
const manifests = times(32, () => manifestOf(20 + below(480)));

/** The inputs of each kind, shaped as the PHP writes them. The length of each list is a power of two. */
export const INPUTS = {
  SubjectRef: many(subject),
  ResourceRef: many(() => ({ type: pick(...RESOURCES), id: pick(uuid, ulid)() })),
  SessionRef: many(() => digest().toString('base64url')),
  SessionMeta: many(meta),
  SessionInfo: many(() => ({
    handle: sha256(),
    subject: subject(),
    meta: meta(),
    started_at: time(),
    last_active_at: time(),
    raised_at: { aal2: sometimes(30, time()), aal3: sometimes(5, time()) },
  })),
  FeatureContext: many(() => ({
    feature: pick('access_review', 'pim', 'sod', 'anomaly_detection'),
    organization_id: sometimes(70, ulid()),
    application_key: sometimes(70, app()),
    role_key: sometimes(40, role()),
    subject: sometimes(70, subject()),
    current_aal: aal(),
  })),
  DecisionQuery: many(() => ({
    subject: subject(),
    permission: permission(),
    organization: sometimes(70, uuid()),
    application: sometimes(70, app()),
    resource: sometimes(70, `${pick(...RESOURCES)}:${uuid()}`),
    context: pick(
      {},
      { amount: below(90_000) / 100, currency: 'EUR' },
      { owner_id: uuid(), tags: ['eu', 'b2b'] },
    ),
    current_aal: aal(),
    explain: below(10) === 0,
    ...sometimes(20, { relation: 'editor' }),
    ...sometimes(10, { min_policy_version: below(5000) }),
  })),
  Decision: many(decision),
  StepUpPurpose: many(() => ({ action: permission(), required_aal: pick('aal2', 'aal3') })),
  StepUpChallenge: many(() => ({
    id: digest().toString('base64url'),
    method: pick('totp', 'passkey'),
    expires_at: time(),
  })),
  StepUpResult: many(() => ({
    success: true,
    aal: aal(),
    reason: null,
    retry_after: null,
    ...sometimes(25, {
      success: false,
      aal: 'aal1',
      reason: pick('wrong_answer', 'locked'),
      retry_after: 900,
    }),
  })),
  DirectoryUser: many(() => ({
    username: `first.last${below(9000)}`,
    email: sometimes(95, `First.Last${below(9000)}@corp.example`),
    email_verified: true,
    display_name: sometimes(90, pick('Zoë Müller', 'Ada King')),
    groups: times(below(12), () => `CN=Team ${below(400)},OU=Groups,DC=corp,DC=example`),
  })),
  DirectoryOutcome: many(() =>
    below(5) > 0
      ? { status: pick('linked', 'provisioned'), user_id: ulid(), reason: null, roles: times(below(4), role) }
      : { status: 'denied', user_id: null, reason: 'invalid_credentials', roles: [] },
  ),
  DelegationChain: many(() => ({
    actors: times(1 + below(3), () => `agent:${ulid()}`),
    delegation_grant_id: ulid(),
  })),
  AgentDescriptor: many(() => ({
    subject: { type: 'agent', id: ulid() },
    status: pick('active', 'suspended'),
    max_scopes: times(1 + below(12), permission),
    owner: sometimes(70, subject()),
  })),
  DelegationGrant: many(() => ({
    id: ulid(),
    user: { type: 'user', id: uuid() },
    agent: { type: 'agent', id: ulid() },
    organization_id: sometimes(70, ulid()),
    scopes: times(1 + below(12), permission),
    purpose: 'Summarize my invoices each week',
    status: 'active',
    created_at: time(),
    expires_at: time(2e9),
  })),
  manifest: manifests,
  manifestText: manifests.map((manifest) => received(JSON.stringify(manifest, null, 4))),
};

export type Kind = keyof typeof INPUTS;

/** What each entrant offers: a function that validates, copies and freezes, or throws. */
export type Parsers = Record<Kind, (input: unknown) => unknown>;
