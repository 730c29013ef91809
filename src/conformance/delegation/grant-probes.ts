import {
  DelegationGrant,
  type DelegationGrantJSON,
  type DelegationGrantStore,
} from '../../delegation/index.js';
import { collect, expectMembers, expectSame, expectValue } from '../kit/expect.js';

export async function expectGrant(
  store: DelegationGrantStore,
  id: string,
  expected: DelegationGrant | null,
): Promise<void> {
  const [what, found] = [`find for "${id}"`, await store.find(id)];
  const actual = found === null ? null : expectValue(what, found, DelegationGrant).toJSON();
  // Field by field, so that the message is short.
  for (const [key, value] of Object.entries(expected?.toJSON() ?? { id: null }))
    expectSame(`${key} from ${what}`, actual?.[key as keyof DelegationGrantJSON] ?? null, value);
}

export async function expectList(
  what: string,
  list: AsyncIterable<DelegationGrant>,
  expected: readonly DelegationGrant[],
): Promise<void> {
  const grants = (await collect(list)).map((grant) =>
    expectValue(`each item of ${what}`, grant, DelegationGrant),
  );
  expectMembers(
    what,
    grants.map(({ id }) => id),
    expected.map(({ id }) => id),
  );
  expectMembers(
    what,
    grants.map((grant) => JSON.stringify(grant)),
    expected.map((grant) => JSON.stringify(grant)),
  );
}
