import {
  Decision,
  type FilteringAuthorizationEngine as Engine,
  type PermittedIds,
} from '../../contracts/index.js';
import { print } from '../kit/describe.js';
import { expectMembers, expectSame, expectThat, expectValue } from '../kit/expect.js';
import { deny, queryOf, type Row } from './engine-probes.js';

type Ids = PermittedIds['ids'];

export const NOTHING: Ids = { in: [] };

export function ask(engine: Engine, options: Row[0], type = 'order'): Promise<PermittedIds> {
  return engine.permittedIds(queryOf(deny(options)), type);
}

export function told(refusal: Decision | null): string | null {
  if (refusal === null) return null;
  const { unavailable, outcome, requiredAal } = expectValue('the refusal', refusal, Decision);
  if (unavailable) return 'unavailable';
  return requiredAal === null ? outcome : `${outcome} to ${requiredAal}`;
}

function expectList(what: string, { ids, refusal }: PermittedIds, expected: Ids): void {
  expectSame(`the refusal of ${what}`, told(refusal), null);
  expectSame(`the keys of the ids from ${what}`, Object.keys(ids), Object.keys(expected));
  // An id may be repeated.
  expectMembers(
    `the ids from ${what}`,
    [...new Set(Object.values(ids).flat())],
    Object.values(expected).flat(),
  );
}

export async function expectIds(
  engine: Engine,
  options: Row[0],
  expected: Ids,
  type = 'order',
): Promise<void> {
  expectList(
    `permittedIds of ${print(type)} for ${print(options)}`,
    await ask(engine, options, type),
    expected,
  );
}

export async function expectWholeOrUnavailable(engine: Engine, expected: Ids): Promise<void> {
  const answer = await ask(engine, {});
  if (told(answer.refusal) === 'unavailable') expectSame('the ids beside a refusal', answer.ids, NOTHING);
  else expectList('permittedIds', answer, expected);
}

/** The random policies name the ids 1 and 2, so 3 stands for all others. */
export async function expectAsCheck(engine: Engine, given: Row[0]): Promise<void> {
  const options = { ...given, resource: null };
  const { ids, refusal } = await ask(engine, options);
  const what = `permittedIds for ${print(options)}`;
  const decisions = await Promise.all(
    ['1', '2', '3'].map((id) => engine.check(queryOf(deny({ ...options, resource: `order:${id}` })))),
  );
  const stepUp = decisions.find(({ outcome }) => outcome === 'step_up');
  expectSame(`the refusal of ${what}`, told(refusal), told(stepUp ?? null));
  for (const [index, { granted }] of decisions.entries()) {
    const id = String(index + 1);
    const isListed = 'in' in ids ? ids.in.includes(id) : !ids.notIn.includes(id);
    expectThat(
      isListed === granted,
      `${what} to ${granted ? 'include' : 'leave out'} ${id}, as check does`,
      print(ids),
    );
  }
}
