import fc from 'fast-check';
import { Decision, DecisionQuery, ResourceRef, SubjectRef } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { describe, expect, test } from 'vitest';
import { hostileInputs, refusal, refusedPaths, valueOrRefusal } from '../support/refusal.js';
import { runs } from '../support/seed.js';
import { arbitraryDecision, arbitraryQuery } from '../support/values.js';

const sent = (message: unknown) => JSON.parse(JSON.stringify(message));
const [ada, order] = [new SubjectRef('user', 7), new ResourceRef('order', 1)];
const query = (options: object = {}) => new DecisionQuery({ subject: ada, permission: 'view', ...options });
const PLAIN = {
  subject: { type: 'user', id: '7' },
  action: { name: 'view' },
  resource: { type: 'order', id: '1' },
};
const ours = (part: keyof typeof PLAIN, iam: unknown) => ({
  ...PLAIN,
  [part]: { ...PLAIN[part], properties: { iam } },
});

describe('an evaluation', () => {
  test('any query and any decision survive the round trip', () => {
    fc.assert(
      fc.property(arbitraryQuery, arbitraryDecision, (asked, decision) => {
        expect(authzen.fromEvaluationRequest(sent(authzen.toEvaluationRequest(asked)))).toEqual(asked);
        const response = sent(authzen.toEvaluationResponse(decision));
        expect([authzen.fromEvaluationResponse(response), response.decision]).toEqual([
          decision,
          decision.granted,
        ]);
      }),
    );
  });

  test('a query is written with our fields under properties.iam', () => {
    const full = query({
      resource: order,
      organizationId: 'acme',
      applicationKey: 'shop',
      currentAal: 'aal2',
      context: { amount: 5 },
    });
    expect(authzen.toEvaluationRequest(full)).toStrictEqual({
      subject: { type: 'user', id: '7', properties: { iam: { current_aal: 'aal2' } } },
      action: { name: 'view' },
      resource: {
        type: 'order',
        id: '1',
        properties: { iam: { organization: 'acme', application: 'shop', relation: null } },
      },
      context: { amount: 5 },
    });
    expect(
      [null, 'wh_north'].map((resource) => authzen.toEvaluationRequest(query({ resource })).resource),
    ).toMatchObject([
      { type: 'iam:none', id: 'none' },
      { type: 'iam:untyped', id: 'wh_north' },
    ]);
  });

  test('a plain client cannot set the level, the tenant or a relation by accident', () => {
    const facts = { current_aal: 'aal3', organization: 'acme', relation: 'owner' };
    const request = {
      ...PLAIN,
      resource: { ...PLAIN.resource, properties: facts },
      context: { ...facts, iam: facts },
      extra: 1,
    };
    expect(authzen.fromEvaluationRequest(request)).toEqual(
      query({ resource: order, context: request.context }),
    );
  });

  test.each<[unknown, string]>([
    [null, ''],
    [{ ...PLAIN, subject: { id: '7' } }, 'subject.type'],
    [{ ...PLAIN, action: undefined }, 'action.name'],
    [{ ...PLAIN, resource: undefined }, 'resource'],
    [{ ...PLAIN, resource: { type: 'iam:untyped', id: 'order:1' } }, 'resource.id'],
    [{ ...PLAIN, context: { at: NaN } }, 'context.at'],
    [ours('resource', { organizationId: 'acme' }), 'resource.properties.iam.organizationId'],
    [ours('resource', { organization: '' }), 'resource.properties.iam.organization'],
    [ours('action', { subject: 'user:8' }), 'action.properties.iam.subject'],
    [ours('subject', 'aal3'), 'subject.properties.iam'],
  ])('the request %j is refused at %j', (request, path) => {
    expect(refusedPaths(() => authzen.fromEvaluationRequest(request))).toEqual([path]);
  });

  test('a step-up is false with acr_values', () => {
    expect(
      [Decision.allow(), Decision.deny({ decisionId: 'd' }), Decision.stepUp()].map(
        authzen.toEvaluationResponse,
      ),
    ).toStrictEqual([
      { decision: true },
      { decision: false, context: { iam: { decision_id: 'd' } } },
      { decision: false, context: { acr_values: 'aal2' } },
    ]);
    expect(
      authzen.fromEvaluationResponse({ decision: false, context: { acr_values: 'urn:x aal3 aal2' } })
        .requiredAal,
    ).toBe('aal3');
    expect(authzen.fromEvaluationResponse({ decision: false, context: { iam: { allowed: true } } })).toEqual(
      Decision.deny(),
    );
  });

  test('an unavailable decision is an error with a 5xx status, both ways', () => {
    expect(authzen.toEvaluationResponse(Decision.unavailable())).toStrictEqual({
      decision: false,
      context: { error: { status: 503, message: expect.any(String) } },
    });
    const read = (error: unknown, more = {}) =>
      authzen.fromEvaluationResponse({ decision: false, context: { error, ...more } });
    for (const status of [500, 599, '503'])
      expect(read({ status }, { acr_values: 'aal2' })).toEqual(Decision.unavailable());
    for (const error of [
      { status: 404 },
      { status: 600 },
      { status: 5000 },
      { status: [500] },
      {},
      'down',
      null,
    ])
      expect(read(error)).toEqual(Decision.deny());
  });

  test.each([
    [undefined],
    ['<html>'],
    [{}],
    [{ decision: 'true' }],
    [{ decision: 1 }],
    [Promise.resolve({ decision: true })],
    [{ decision: true, context: 'ok' }],
    [{ decision: true, error: 'down' }],
    [{ decision: true, context: { acrValues: 'aal2' } }],
    [{ decision: true, context: { iam: { requires_step_up: true } } }],
    [{ decision: true, context: { iam: { allowed: false } } }],
    [{ decision: true, context: { acr_values: 'aal2' } }],
    [{ decision: true, context: { amr_values: 'mfa' } }],
    [{ decision: true, context: { error: {} } }],
    [{ decision: true, context: { iam: { matched: 1 } } }],
    [{ decision: false, context: { acr_values: 'gold' } }],
    [{ decision: false, context: { acr_values: ['aal2'] } }],
  ])('the answer %j is an unavailable deny that says why', (body) => {
    expect(authzen.fromEvaluationResponse(body)).toMatchObject({
      outcome: 'deny',
      unavailable: true,
      explanation: [expect.stringMatching(/^malformed response: .*expected/)],
    });
  });
});

describe('a batch', () => {
  const queries = [query(), query({ permission: 'edit' }), query({ permission: 'wipe' })];
  const decisions = [Decision.stepUp(), Decision.allow(), Decision.deny()];
  const batchOf = (semantic?: string) =>
    authzen.fromBatchRequest({
      ...sent(authzen.toBatchRequest(queries)),
      options: { evaluations_semantic: semantic },
    });

  test('survives the round trip', () => {
    expect(batchOf()).toEqual({ queries, semantic: 'execute_all', isSingle: false });
    expect(authzen.fromBatchResponse(sent(authzen.toBatchResponse(decisions, batchOf())), queries)).toEqual(
      decisions,
    );
  });

  test('its items override the top-level fields, and with no items it is one evaluation', () => {
    const batch = authzen.fromBatchRequest({
      ...PLAIN,
      context: { a: 1 },
      evaluations: [{}, { action: { name: 'edit' }, context: {} }],
    });
    expect(batch.queries).toEqual([
      query({ resource: order, context: { a: 1 } }),
      query({ resource: order, permission: 'edit' }),
    ]);
    for (const evaluations of [undefined, []]) {
      expect(
        authzen.toBatchResponse([Decision.allow()], authzen.fromBatchRequest({ ...PLAIN, evaluations })),
      ).toEqual({ decision: true });
    }
  });

  test('its answer is cut as the client asked, and nowhere else', () => {
    const count = (semantic: string, given = decisions) =>
      (authzen.toBatchResponse(given, batchOf(semantic)) as any).evaluations.length;
    expect([
      count('deny_on_first_deny'),
      count('permit_on_first_permit'),
      count('permit_on_first_permit', decisions.slice(0, 2)),
    ]).toEqual([1, 2, 2]);
    for (const given of [decisions.slice(1), [...decisions, Decision.allow()]])
      expect(refusedPaths(() => count('execute_all', given))).toEqual(['decisions']);
  });

  test('a short, long or malformed answer denies all, and a malformed item denies itself', () => {
    const granted = (evaluations: unknown) =>
      authzen.fromBatchResponse({ decision: true, evaluations }, queries).map((decision) => decision.granted);
    const yes = { decision: true };
    for (const evaluations of [undefined, [yes, yes], [yes, yes, yes, yes]])
      expect(granted(evaluations)).toEqual([false, false, false]);
    expect(granted([yes, null, yes])).toEqual([true, false, true]);
  });

  test('its contexts hold 100,000 values between them, a shared one counted for each query', () => {
    const read = (count: number) =>
      authzen.fromBatchRequest({
        ...PLAIN,
        context: { a: Array(999).fill(0) },
        evaluations: Array(count).fill({}),
      });
    expect([read(100).queries.length, refusal(() => read(101)).code]).toEqual([100, 'limit_exceeded']);
  });

  test('a bad request is refused, with the place', () => {
    expect(
      refusedPaths(() => authzen.fromBatchRequest({ ...PLAIN, evaluations: [{}, { subject: null }] })),
    ).toEqual(['evaluations.1.subject']);
    expect([() => batchOf('first'), () => authzen.toBatchRequest([])].flatMap(refusedPaths)).toEqual([
      'options.evaluations_semantic',
      'queries',
    ]);
    expect(authzen.fromBatchRequest({ ...PLAIN, evaluations: Array(1000).fill({}) }).queries).toHaveLength(
      1000,
    );
    expect(
      refusal(() => authzen.fromBatchRequest({ ...PLAIN, evaluations: Array(1001).fill({}) })).code,
    ).toBe('limit_exceeded');
  });
});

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

test.each(Object.keys(authzen).filter((name) => name.startsWith('from')))(
  '%s gives a value or a ContractError for any input',
  (name) => {
    const keys = [
      'subject',
      'action',
      'resource',
      'context',
      'properties',
      'iam',
      'evaluations',
      'options',
      'page',
      'results',
      'decision',
      'type',
      'id',
    ];
    const check = (input: unknown) => {
      for (const body of [
        input,
        ...keys.map((key) => ({ ...PLAIN, decision: true, results: [], [key]: input })),
      ])
        valueOrRefusal(() => (authzen as any)[name](body, [query()]));
    };
    fc.assert(fc.property(fc.anything({ key: fc.constantFrom(...keys), withBigInt: true }), check), runs(50));
    hostileInputs().forEach(check);
  },
);
