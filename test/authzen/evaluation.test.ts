import fc from 'fast-check';
import { Decision } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { expect, test } from 'vitest';
import { nested, refusedPaths } from '../support/refusal.js';
import { arbitraryDecision, arbitraryQuery } from '../support/values.js';
import { OBLIGATIONS, order, ours, PLAIN, query, sent } from './messages.js';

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
    query({ resource: order, context: request.context, properties: { resource: facts } }),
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
    expect(read({ status }, { acr_values: 'aal2' })).toEqual(
      Decision.unavailable({ explanation: [`error ${status}`] }),
    );
  for (const error of [
    { status: 404 },
    { status: 600 },
    { status: 5000 },
    { status: [500] },
    {},
    'down',
    null,
  ])
    expect(read(error)).toMatchObject({ outcome: 'deny', unavailable: false });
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

test.each(['subject', 'action', 'resource'] as const)(
  'the properties of the %s travel both ways, beside ours',
  (part) => {
    const facts = JSON.parse('{"locked":true,"__proto__":{"iam":1}}');
    const asked = query({ resource: order, properties: { [part]: facts } });
    const withProperties = (properties: unknown) => ({ ...PLAIN, [part]: { ...PLAIN[part], properties } });
    expect(authzen.fromEvaluationRequest(withProperties(facts)).equals(asked)).toBe(true);
    expect(JSON.stringify(authzen.toEvaluationRequest(asked)[part].properties)).toContain(
      JSON.stringify(facts).slice(0, -1),
    );
    expect(
      ['locked', { at: NaN }].flatMap((bad) =>
        refusedPaths(() => authzen.fromEvaluationRequest(withProperties(bad))),
      ),
    ).toEqual([`${part}.properties`, `${part}.properties.at`]);
    expect(() => authzen.fromEvaluationRequest(withProperties(nested(33)))).toThrow('32 levels');
  },
);

test.each([[OBLIGATIONS], [{}], ['log'], [false], [[null]]])(
  'a permit with the obligations %j is a deny, and no outage',
  (obligations) => {
    const context = { iam: { decision_id: 'd' } };
    for (const body of [{ context: { ...context, obligations } }, { context, obligations }])
      expect(authzen.fromEvaluationResponse({ decision: true, ...body })).toEqual(
        Decision.deny({
          decisionId: 'd',
          explanation: ['the permit has obligations, and none is carried out here'],
        }),
      );
  },
);

test('an empty list of obligations, and a reason, leave a permit as it is', () => {
  for (const context of [{ obligations: [] }, { obligations: null }, { reason: 'owner' }])
    expect(authzen.fromEvaluationResponse({ decision: true, context })).toEqual(Decision.allow());
});

test.each<[object, string[]]>([
  [{ error: { status: 404, message: 'no such order' } }, ['no such order']],
  [{ error: { status: 500, message: 'timed out' } }, ['timed out']],
  [{ error: { status: 404 } }, ['error 404']],
  [{ error: 'down' }, ['down']],
  [{ reason: 'a viewer', acr_values: 'aal2' }, ['a viewer']],
  [{ reason: ['locked', 7, ''] }, ['locked']],
  [
    { reason_user: { en: 'Ask an admin', it: 'Chiedi' }, reason_admin: { en: 'policy 7' } },
    ['Ask an admin', 'Chiedi'],
  ],
  [{ iam: { explanation: ['a', 'a'] }, reason: 'a', reason_user: 'b', error: 'b' }, ['a', 'a', 'b']],
  [{ error: {}, obligations: OBLIGATIONS }, []],
])('a refusal with %j is explained by %j', (context, explanation) => {
  expect(authzen.fromEvaluationResponse({ decision: false, context }).explanation).toEqual(explanation);
});
