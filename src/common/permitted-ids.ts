// What the guard, the delegated engine and the test double share about lists of ids.
import { ContractError, Decision, DecisionQuery, type PermittedIds } from '../contracts/index.js';
import { readRefType } from '../contracts/support/ref-parts.js';
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, relocated } from '../internal/errors/refuse.js';
import { readArray, readRecord } from '../internal/values/read-container.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { engineFailed, readDecision, type OnError } from './ask-engine.js';

/** Prisma fails on a query with over 32,765 values. */
export const MAX_IDS = 30_000;

export function listOf(kind: 'in' | 'notIn', ids: Iterable<string>): PermittedIds {
  const list = Object.freeze([...ids]);
  return Object.freeze({ ids: Object.freeze(kind === 'in' ? { in: list } : { notIn: list }), refusal: null });
}

export function refusedList(refusal: Decision): PermittedIds {
  return Object.freeze({ ...listOf('in', []), refusal });
}

export function tooManyIds(limit: number): PermittedIds {
  return refusedList(Decision.unavailable({ explanation: [`the list has more than ${limit} ids`] }));
}

/** True if no resource is permitted, and nothing would change that. */
export function permitsNothing({ ids, refusal }: PermittedIds): boolean {
  return refusal === null && 'in' in ids && ids.in.length === 0;
}

export function readResourceType(value: unknown): string {
  try {
    return readRefType(value);
  } catch (error) {
    throw relocated(error, () => ['resourceType']);
  }
}

/** Throws unless these are the arguments of `permittedIds`. */
export function checkListQuery(query: DecisionQuery, resourceType: string): void {
  if (readValue(DecisionQuery, query, 'query').resource !== null)
    refuse(['query', 'resource'], 'none, because the query is about every resource of a type', 'one');
  readResourceType(resourceType);
}

export function aroundCheck(): ContractError {
  return new ContractError(
    'unsupported',
    'check was replaced, and a list of ids would not follow it. Use filter, or replace permittedIds too',
  );
}

export function isUnsupported(error: unknown): error is ContractError {
  return error instanceof ContractError && error.code === 'unsupported';
}

/** Returns what `ask` resolves to, checked. A failure becomes a refusal, so it rejects only with `unsupported`. */
export async function askForIds(ask: () => unknown, member: string, onError: OnError): Promise<PermittedIds> {
  try {
    const answer = fromAdapter(['engine', member], readAnswer, await ask());
    if (answer.refusal !== null) readDecision(answer.refusal, ['engine', member], onError);
    return answer;
  } catch (error) {
    if (isUnsupported(error)) throw error;
    return refusedList(engineFailed(error, onError));
  }
}

function readAnswer(value: unknown): PermittedIds {
  const { ids, refusal } = readRecord(value, []);
  if (refusal !== null) {
    const decision = readValue(Decision, refusal, 'refusal');
    return decision.granted ? refuse('refusal', 'a deny or a step-up', 'an allow') : refusedList(decision);
  }
  const lists = readRecord(ids, 'ids');
  const [kind, other] = (['in', 'notIn'] as const).filter((key) => lists[key] !== undefined);
  if (kind === undefined || other !== undefined) refuse('ids', 'either in or notIn', kindOf(ids));
  return listOf(kind, readArray(lists[kind], ['ids', kind], readString));
}
