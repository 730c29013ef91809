import { Decision, SubjectRef } from 'iam-contracts';
import { AgentDescriptor } from 'iam-contracts/delegation';
import { expect, test } from 'vitest';
import { chainOf, grantOf, mailer, PURGE, queryOf, READ, start } from './support.js';

test('whoever is registered acts for itself only within its ownScopes, and another service is not limited', async () => {
  const { engine, agents } = await start({ engine: { check: async () => Decision.allow() } });
  const [billing, other] = [
    new SubjectRef('service_account', 'billing'),
    new SubjectRef('service_account', 'other'),
  ];
  await agents.save(
    new AgentDescriptor({ subject: billing, status: 'active', maxScopes: [READ, PURGE], ownScopes: [READ] }),
  );
  const granted = async (subject: SubjectRef, permission: string) =>
    (await engine.check(queryOf({ subject, permission }))).granted;
  for (const subject of [mailer, billing])
    expect([await granted(subject, READ), await granted(subject, PURGE)]).toEqual([true, false]);
  await agents.suspend(billing, 'a test');
  expect([await granted(billing, READ), await granted(other, PURGE)]).toEqual([false, true]);
});

test('a descriptor’s JSON has own_scopes only when there are some', () => {
  const jsonOf = (ownScopes: string[]) =>
    new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: [], ownScopes }).toJSON();
  expect([jsonOf([READ]).own_scopes, 'own_scopes' in jsonOf([])]).toEqual([[READ], false]);
});

test('a replaced check is asked by checkAll, and stops checkDelegated with the remedy', async () => {
  const engine = { ...(await start()).engine, check: async () => Decision.deny() };
  expect(await engine.checkAll([queryOf()])).toMatchObject([{ granted: false }]);
  expect(await engine.checkDelegated(queryOf(), chainOf())).toMatchObject({
    granted: false,
    explanation: [expect.stringContaining('createDelegatedEngine')],
  });
});

test('a delegation has ended even if another party denies for another reason', async () => {
  const { ask } = await start();
  expect((await ask({ permission: 'other' }, chainOf('unknown'))).delegationEnded).toBe(true);
});

test('an undefined revokedAt throws', () => {
  expect(() => grantOf({ revokedAt: undefined as any })).toThrow('revokedAt: expected a value');
});
