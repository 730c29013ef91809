import { Decision } from 'iam-contracts';
import { expect, test } from 'vitest';
import { NOW, principal, start } from './support.js';

const permission = 'shop:orders.refund';

test.each([
  ['aal2', 'aal3'],
  ['aal3', 'aal2'],
] as const)(
  'when the engine asks for %s and the route for %s, the higher is demanded',
  async (requiredAal, minAal) => {
    const { guard } = start(() => Decision.stepUp({ requiredAal }));
    expect(await guard.check(principal(), { permission, minAal })).toMatchObject({
      reason: 'step_up',
      requiredAal: 'aal3',
    });
  },
);

test('with an infinite age, a level counts though nobody knows when it was proven, and no max_age is asked for', async () => {
  const { guard } = start(undefined, { maxStepUpAge: Infinity });
  const undated = principal({ aal: 'aal2', aalSince: () => 'aal1' });
  const [enough, short] = [
    await guard.check(undated, { permission, minAal: 'aal2' }),
    await guard.check(undated, { permission, minAal: 'aal3' }),
  ];
  expect([enough.granted, enough.headers, short.headers]).toStrictEqual([
    true,
    {},
    { 'www-authenticate': 'Bearer realm="api", error="insufficient_user_authentication", acr_values="hwk"' },
  ]);
});

test('the shortest age is one second', async () => {
  const { guard, onError } = start();
  const provenAgo = (ms: number) =>
    principal({ aal: 'aal2', aalSince: (time) => (time.getTime() <= NOW - ms ? 'aal2' : 'aal1') });
  const verdicts = await Promise.all(
    [1000, 1001].map((ms) => guard.check(provenAgo(ms), { permission, minAal: 'aal2', maxStepUpAge: 1 })),
  );
  expect([verdicts.map(({ reason }) => reason), onError.mock.calls]).toEqual([['granted', 'step_up'], []]);
});
