import { DelegationChain, SubjectRef } from 'iam-contracts';
import { expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';

const agents = (count: number) => Array.from({ length: count }, (_, id) => new SubjectRef('agent', id));

test('the wire form keeps the order of the actors, and has a grant id only if there is one', () => {
  const actors = agents(2).reverse();
  expect([
    new DelegationChain({ actors }).toJSON(),
    new DelegationChain({ actors, grantId: 'dgr_1' }).toJSON(),
  ]).toStrictEqual([
    { actors: ['agent:1', 'agent:0'] },
    { actors: ['agent:1', 'agent:0'], delegation_grant_id: 'dgr_1' },
  ]);
});

test('a chain has 1 to 16 actors', () => {
  expect(new DelegationChain({ actors: agents(16) }).actors).toHaveLength(16);
  expect([0, 17].map((count) => refusal(() => new DelegationChain({ actors: agents(count) })).code)).toEqual([
    'invalid_value',
    'limit_exceeded',
  ]);
});

test.each([
  [{}, 'actors'],
  [{ actors: 'agent:a' }, 'actors'],
  [{ actors: ['agent:a', 'agent:b', 'agent:a'] }, 'actors.2'],
  [{ actors: ['agent:a', 'b'] }, 'actors.1'],
  [{ actors: ['agent:'] }, 'actors.0.id'],
  [{ actors: ['agent:a'], delegation_grant_id: '' }, 'delegation_grant_id'],
  [{ actors: ['agent:a'], grantId: 'dgr_1' }, 'grantId'],
  [{ actors: ['agent:a'], delegationGrantId: 'dgr_1' }, 'delegationGrantId'],
])('%j is malformed at %s', (json, path) => {
  expect(refusedPaths(() => DelegationChain.fromJSON(json))).toEqual([path]);
});
