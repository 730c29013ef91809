import {
  askForIds,
  aroundCheck,
  isUnsupported,
  permitsNothing,
  readResourceType,
} from '../common/permitted-ids.js';
import { worksBeside } from '../common/replaced-check.js';
import { ContractError, Decision, type PermittedIds, type Principal } from '../contracts/index.js';
import { readName } from '../internal/values/read-text.js';
import type { GuardSetup } from './guard-options.js';
import type { WhereResult } from './guard.js';
import { questionOf, type Question } from './question.js';
import { readListRequirement } from './requirement.js';
import { afterEngine, beforeEngine, DELEGATION_UNSUPPORTED, unauthenticated, verdictOn } from './rules.js';
import type { Ruling } from './verdict.js';

interface Outcome {
  readonly ruling: Ruling;
  /** Present unless the ruling is a refusal. */
  readonly ids?: PermittedIds['ids'];
}

export async function where(
  setup: GuardSetup,
  principal: Principal | null,
  requirement: unknown,
): Promise<WhereResult> {
  const fields = readListRequirement(requirement);
  const organizationId = readName(fields.organizationId, 'organizationId');
  const resourceType = readResourceType(fields.resourceType);
  const question = { ...questionOf(principal, fields, setup.maxStepUpAge, setup.clock.now()), resourceType };
  const { engine } = setup;
  if (typeof engine.permittedIds !== 'function')
    throw new ContractError('unsupported', 'where needs an engine that has permittedIds. Use filter instead');
  if (!worksBeside(engine.check, engine.permittedIds)) throw aroundCheck();

  const { ruling, ids }: Outcome =
    principal === null
      ? { ruling: unauthenticated(setup) }
      : await outcomeOf(setup, principal, question, resourceType);
  const verdict = verdictOn(setup, principal, question, ruling);
  const id = ids && 'notIn' in ids ? { notIn: [...ids.notIn] } : { in: [...(ids?.in ?? [])] };
  return Object.freeze({ where: { organizationId, id }, refusal: ids ? null : verdict });
}

async function outcomeOf(
  setup: GuardSetup,
  principal: Principal,
  question: Question,
  resourceType: string,
): Promise<Outcome> {
  const early = beforeEngine(setup, principal, question);
  if (early !== null) return { ruling: early };
  const answer = await ask(setup, principal, question, resourceType);
  if (answer === null) return { ruling: DELEGATION_UNSUPPORTED };

  // Even an empty list goes through the table, so that `minAal` does not depend on what there is to see.
  const ruling = afterEngine(setup, principal, question, answer.refusal ?? Decision.allow());
  if (ruling.reason !== 'granted') return { ruling };
  return { ruling: permitsNothing(answer) ? { status: 403, reason: 'denied' } : ruling, ids: answer.ids };
}

/** Returns `null` if the engine can make no list for an agent. */
async function ask(
  { engine, onError }: GuardSetup,
  { delegation }: Principal,
  { query }: Question,
  resourceType: string,
): Promise<PermittedIds | null> {
  if (delegation === null)
    return askForIds(() => engine.permittedIds?.(query, resourceType), 'permittedIds', onError);
  if (typeof engine.permittedIdsDelegated !== 'function') return null;
  return askForIds(
    () => engine.permittedIdsDelegated?.(query, delegation, resourceType),
    'permittedIdsDelegated',
    onError,
  ).catch((error: unknown) => {
    if (isUnsupported(error) && error.reason === 'delegation_unsupported') return null;
    throw error;
  });
}
