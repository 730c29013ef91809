import fc from 'fast-check';
import { DecisionQuery } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { describe, expect, test } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { arbitraryQuery } from '../support/values.js';
import { ada, OBLIGATIONS, order, ours, PLAIN, query, sent } from './messages.js';

describe('a search', () => {
  test('survives the round trip, and names only the type of what is sought', () => {
    const subjects = {
      subjectType: 'user',
      resource: order,
      relation: 'editor',
      organizationId: 'acme',
      pageToken: 't',
      limit: 0,
    };
    expect(authzen.toSubjectSearchRequest(subjects)).toStrictEqual({
      subject: { type: 'user' },
      action: { name: 'editor' },
      resource: { type: 'order', id: '1', properties: { iam: { organization: 'acme' } } },
      page: { token: 't', limit: 0 },
    });
    expect(authzen.fromSubjectSearchRequest(sent(authzen.toSubjectSearchRequest(subjects)))).toEqual(
      subjects,
    );
    const resources = {
      subject: ada,
      resourceType: 'order',
      relation: 'editor',
      organizationId: null,
      pageToken: null,
      limit: null,
    };
    expect(authzen.toResourceSearchRequest(resources)).not.toHaveProperty('page');
    expect(authzen.fromResourceSearchRequest(sent(authzen.toResourceSearchRequest(resources)))).toEqual(
      resources,
    );
    expect(
      refusedPaths(() => authzen.toResourceSearchRequest({ ...resources, organization: 'acme' } as any)),
    ).toEqual(['organization']);
  });

  test('its pages end with an empty token, or with no page', () => {
    expect(authzen.toSearchResponse({ results: [order], nextToken: null })).toEqual({
      results: [PLAIN.resource],
      page: { next_token: '' },
    });
    for (const nextToken of ['t', null]) {
      expect(
        authzen.fromSubjectSearchResponse(sent(authzen.toSearchResponse({ results: [ada], nextToken }))),
      ).toStrictEqual({ results: [ada], nextToken });
    }
    expect(authzen.fromResourceSearchResponse({ results: [PLAIN.resource] })).toStrictEqual({
      results: [order],
      nextToken: null,
    });
  });

  test('a misplaced tenant is refused, and so is an empty page with an error', () => {
    expect(
      refusedPaths(() => authzen.fromResourceSearchRequest(ours('subject', { organization: 'acme' }))),
    ).toEqual(['subject.properties.iam.organization']);
    expect(
      refusedPaths(() => authzen.fromSubjectSearchResponse({ results: [], context: { error: {} } })),
    ).toEqual(['context.error']);
  });

  test('a malformed page is an error, never an empty list', () => {
    const bodies = [{}, { results: [{ type: 'user' }] }, { results: [], page: {} }];
    expect(bodies.flatMap((body) => refusedPaths(() => authzen.fromSubjectSearchResponse(body)))).toEqual([
      'results',
      'results.0.id',
      'page.next_token',
    ]);
  });
});

describe.each([
  [
    'subjects',
    { subjectType: 'user', resource: order },
    authzen.toSubjectSearchRequest,
    authzen.fromSubjectSearchRequest,
  ],
  [
    'resources',
    { subject: ada, resourceType: 'order' },
    authzen.toResourceSearchRequest,
    authzen.fromResourceSearchRequest,
  ],
] as const)('a search for %s', (_, known, write, read) => {
  const plain = { ...known, relation: 'view', organizationId: null, pageToken: null, limit: null };
  const more = {
    organizationId: 'acme',
    applicationKey: 'shop',
    currentAal: 'aal2',
    context: { amount: 5 },
    properties: { subject: { desk: 1 }, action: { soft: true }, resource: { locked: true } },
  };

  test('carries a context and properties, both ways', () => {
    expect(read(sent(write({ ...plain, ...more } as any)))).toStrictEqual({ ...plain, ...more });
    expect(refusedPaths(() => write({ ...plain, properties: { subject: { iam: {} } } } as any))).toEqual([
      'properties.subject.iam',
    ]);
  });

  test('reads what toEvaluationRequest writes, and has only the fields that are set', () => {
    const asked = (options: object) =>
      read(sent(authzen.toEvaluationRequest(query({ resource: order, ...options }))));
    expect([asked(more), asked({ explain: true })]).toStrictEqual([{ ...plain, ...more }, plain]);
    expect(
      [{ relation: 'owner' }, { minPolicyVersion: 0 }].flatMap((options) =>
        refusedPaths(() => asked(options)),
      ),
    ).toEqual(['resource.properties.iam.relation', 'action.properties.iam.min_policy_version']);
  });
});

test('the id of what is sought is ignored, and its type may be one that we could not hold', () => {
  const sought = { type: 'urn:x', id: {} };
  expect(authzen.fromSubjectSearchRequest({ ...PLAIN, subject: sought }).subjectType).toBe('urn:x');
  expect(authzen.fromResourceSearchRequest({ ...PLAIN, resource: sought }).resourceType).toBe('urn:x');
});

describe('a search for actions', () => {
  test('carries all of a query but its action', () => {
    fc.assert(
      fc.property(arbitraryQuery, (any) => {
        const properties = { ...any.properties, action: {} };
        const asked = new DecisionQuery({ ...any, properties, explain: false, minPolicyVersion: null });
        const { subject, resource, organizationId, applicationKey, relation, currentAal, context } = asked;
        const search = {
          subject,
          resource,
          organizationId,
          applicationKey,
          relation,
          currentAal,
          context,
          properties,
        };
        const request = sent(authzen.toActionSearchRequest({ ...search, pageToken: 't', limit: 2 }));
        const { pageToken, limit, ...rest } = authzen.fromActionSearchRequest(request);
        expect([
          new DecisionQuery({ applicationKey: null, ...rest, permission: asked.permission }),
          pageToken,
          limit,
          'action' in request,
        ]).toEqual([asked, 't', 2, false]);
      }),
    );
  });

  test('of a plain client has only what is set, whatever action it names', () => {
    expect(authzen.fromActionSearchRequest({ ...PLAIN, action: 7 })).toStrictEqual({
      subject: ada,
      resource: order,
      organizationId: null,
      pageToken: null,
      limit: null,
    });
  });

  test('is refused without both ids, or with properties that it could not send', () => {
    const calls = [
      () => authzen.fromActionSearchRequest({ subject: PLAIN.subject }),
      () => authzen.fromActionSearchRequest({ ...PLAIN, subject: { type: 'user' } }),
      () =>
        authzen.toActionSearchRequest({
          subject: ada,
          resource: order,
          properties: { action: { soft: true } },
        }),
    ];
    expect(calls.flatMap(refusedPaths)).toEqual(['resource', 'subject.id', 'properties.action']);
  });

  test('is answered with names', () => {
    const page = { results: ['view', 'shop:orders.refund'], nextToken: 't' };
    const response = authzen.toActionSearchResponse(page);
    expect(response).toStrictEqual({
      results: [{ name: 'view' }, { name: 'shop:orders.refund' }],
      page: { next_token: 't' },
    });
    expect(authzen.fromActionSearchResponse(sent(response))).toStrictEqual(page);
    const calls = [
      () => authzen.toActionSearchResponse({ results: [''], nextToken: null }),
      ...[['view'], [{}]].map((results) => () => authzen.fromActionSearchResponse({ results })),
    ];
    expect(calls.flatMap(refusedPaths)).toEqual(['results.0', 'results.0', 'results.0.name']);
  });
});

test.each([
  authzen.fromSubjectSearchResponse,
  authzen.fromResourceSearchResponse,
  authzen.fromActionSearchResponse,
])('%o leaves out a result with obligations, and refuses a page with some', (read) => {
  const results = [OBLIGATIONS, [], {}].map((obligations, id) => ({
    type: 'a',
    id,
    name: `a:${id}`,
    context: { obligations },
  }));
  const page = read({ results, page: { next_token: 't' } });
  expect([page.results.map(String), page.nextToken, Object.isFrozen(page.results)]).toEqual([
    ['a:1'],
    't',
    true,
  ]);
  expect(refusedPaths(() => read({ results, context: { obligations: OBLIGATIONS } }))).toEqual([
    'context.obligations',
  ]);
});
