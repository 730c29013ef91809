// Replays requests that a real Laravel IAM server answered, to hold the stand-in and the adapter to those answers.
import { readFileSync } from 'node:fs';
import { Decision, DecisionQuery } from 'iam-contracts';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { laravelIamEngine } from 'iam-contracts-adapters/laravel-iam';
import { serveLaravelIam, type LaravelClient } from 'iam-contracts-test-support/laravel-iam';
import { describe, expect, onTestFinished, test } from 'vitest';

const { organizations, exchanges } = JSON.parse(
  readFileSync('../../test/fixtures/vectors/laravel-iam-http.json', 'utf8'),
);
const { acme, globex } = organizations;
const recorded = (exchanges as any[]).filter(({ request }) => /\/(check|explain)\b/.test(request.path));

/** The policy that the server's answers imply. The rows about `?organization` had their deny in acme. */
function engineFor(name: string) {
  const granted = ['view', 'refund', 'pay', 'nest', 'zone', 'note'];
  const memory = new MemoryAuthorizationEngine({
    grants: [
      ...granted.map((action) => ({ subject: 'user:7', permission: `shop:${action}` })),
      { subject: 'user:日本/é', permission: 'shop:view' },
      { subject: 'user:7', permission: 'shop:edit', organizationId: acme },
      { subject: 'user:7', permission: 'shop:app', applicationKey: 'shop' },
      { subject: 'user:7', permission: 'shop:one', resource: 'order:1' },
    ],
    denies: [
      { subject: 'user:7', permission: 'shop:view', resource: 'order:9' },
      { subject: 'user:7', permission: 'shop:view', resource: 'file:secret ' },
      { subject: 'user:7', permission: 'shop:view', organizationId: name.includes(';') ? acme : globex },
    ],
    roles: { 'shop:clerk': ['shop:list'] },
    roleGrants: [{ subject: 'user:8', role: 'shop:clerk' }],
    relations: [
      { subject: 'user:7', relation: 'editor', resource: 'doc:1' },
      { subject: 'user:7', relation: 'viewer', resource: 'doc:1' },
      { subject: 'user:8', relation: 'editor', resource: 'doc:1' },
      { subject: 'user:9', relation: 'editor', resource: 'doc:1', organizationId: acme },
    ],
    requiredAal: { 'shop:refund': 'aal2' },
  });
  const conditions: Record<string, (context: any) => boolean> = {
    'shop:pay': ({ amount }) => amount <= 500,
    'shop:zone': ({ zone }) => zone === 'eu',
  };
  return {
    check: async (query: DecisionQuery) =>
      (conditions[query.permission]?.(query.context) ?? true) ? memory.check(query) : Decision.deny(),
  };
}

/** The recording has no tokens, so the row's name says who asked. */
function clientFor(name: string): LaravelClient | undefined {
  if (/^(bad token|expired token|audience set, other client)$/.test(name)) return undefined;
  if (/without permission|as service_account|tenant client, tenant grant/.test(name)) return { may: [] };
  return {
    may: name.includes('check-only') ? ['check'] : ['check', 'explain'],
    isBoundToTenant: /cli_acme|tenant client/.test(name),
  };
}

async function start({ server, case: name }: any) {
  const engine =
    name === 'server error' ? { check: () => Promise.reject(new Error('down')) } : engineFor(name);
  const { url, stop } = await serveLaravelIam(engine, {
    clientOf: () => clientFor(name),
    tenantIn: server === '1.4.0' ? 'body' : 'url',
    rateLimit: name.startsWith('rate limit') ? 0 : Infinity,
  });
  onTestFinished(stop);
  return url;
}

const verdictOf = (status: number, { data }: any) => [
  status,
  data?.allowed,
  data?.requires_step_up,
  data?.required_aal,
];

test.each(recorded)('the stand-in answers as $server did: $case', async (row) => {
  const { path, headers, body } = row.request;
  const response = await fetch((await start(row)) + path, {
    method: 'POST',
    headers,
    body: JSON.stringify(body),
  });
  expect(verdictOf(response.status, await response.json())).toEqual(
    verdictOf(row.response.status, row.response.body),
  );
});

describe('the adapter', () => {
  const ask = async (row: any, suffix = '') =>
    laravelIamEngine({ url: (await start(row)) + suffix, token: 't' }).check(
      DecisionQuery.fromJSON(row.request.body),
    );
  const rows = (pattern: RegExp) => {
    const found = recorded.filter((row) => pattern.test(row.case));
    if (found.length === 0) throw new Error(`no recorded row matches ${pattern}`);
    return found;
  };

  test.each(rows(/padded/))('denies what the server would trim and then allow: $case', async (row) => {
    expect([row.response.body.data.allowed, await ask(row)]).toMatchObject([
      true,
      { outcome: 'deny', unavailable: false },
    ]);
  });

  test.each(rows(/cli_admin; with \?organization/))('keeps the tenant on $server: $case', async (row) => {
    expect(await ask(row)).toMatchObject({
      granted: row.case.startsWith('tenant grant'),
      unavailable: false,
    });
  });

  test.each(rows(/cli_acme; with \?organization/))(
    'allows nothing for a client that is bound to a tenant, on $server: $case',
    async (row) => {
      expect(await ask(row)).toMatchObject({
        unavailable: true,
        explanation: ['Laravel IAM failed: HTTP 403'],
      });
    },
  );

  test.each(rows(/trailing slash/))('accepts a URL that ends in a slash', async (row) => {
    expect((await ask(row, '/')).granted).toBe(true);
  });
});
