import { v1 } from '@authzed/authzed-node';
import {
  aalSatisfies,
  Decision,
  ResourceRef,
  type BatchAuthorizationEngine,
  type DecisionQuery,
} from 'iam-contracts';
import { checksOf, inBatches } from '../internal/batches.js';
import { tell } from '../internal/on-error.js';
import { readOptions, type Settings } from '../internal/options.js';
import { ask, consistency, has, orEverywhere, RULES, type SpiceDbOptions } from './client.js';
import { spiceDbLists } from './lists.js';
import { objectAt, resourceOf, subjectOf } from './schema.js';

type Question = v1.CheckBulkPermissionsRequestItem;

// A query asks up to 18 questions, so a call has fewer than 1,000.
const MAX_QUERIES = 50;
const MAX_ID_BYTES = 1024;
const { NO_PERMISSION, HAS_PERMISSION } = v1.CheckPermissionResponse_Permissionship;

/** SpiceDB rejects a whole call for one context over 4,096 bytes or one id that is too long, so such a query goes alone. */
function isSmall({ context, subject, resource, organizationId }: DecisionQuery): boolean {
  const objects = [
    subjectOf(subject).object,
    resource instanceof ResourceRef ? resourceOf(resource, organizationId) : undefined,
  ];
  return (
    JSON.stringify(context).length < 500 &&
    objects.every((object) => (object?.objectId.length ?? 0) <= MAX_ID_BYTES)
  );
}

/**
 * Returns an engine that asks SpiceDB, whose schema must contain {@link SCHEMA}. A query's context goes to the
 * caveats. The latest data always answers, whatever `minPolicyVersion` is. When SpiceDB fails or is late, the
 * decision is unavailable.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const engine = spiceDbEngine({ client: spiceDb.promises, relations: new Map([['order', ['viewer']]]) });
 * ```
 */
export function spiceDbEngine(options: SpiceDbOptions): BatchAuthorizationEngine {
  return engineOn(readOptions(options, RULES));
}

function engineOn(options: Settings<SpiceDbOptions>): BatchAuthorizationEngine {
  const { client, requiredAal, onError } = options;

  function failed(error: unknown): Decision {
    tell(onError, error);
    return Decision.unavailable({ explanation: [`SpiceDB failed: ${String(error)}`] });
  }

  /** What to ask about every place that covers the query. */
  function questionsOf(query: DecisionQuery): Record<'denies' | 'allows', Question[]> {
    const { permission, resource, relation } = query;
    const privileges = orEverywhere(query.organizationId).flatMap((organizationId) =>
      orEverywhere(query.applicationKey).flatMap((applicationKey) =>
        orEverywhere(resource?.toString()).map((part) =>
          objectAt('privilege', permission, { organizationId, applicationKey, resource: part }),
        ),
      ),
    );
    const subject = subjectOf(query.subject);
    const context = v1.PbStruct.fromJsonString(JSON.stringify(query.context));
    const on = (objects: v1.ObjectReference[], name: string): Question[] =>
      objects.map((object) => ({ resource: object, permission: name, subject, context }));
    const related =
      resource instanceof ResourceRef && relation !== null && has(options, resource.type, relation)
        ? on(
            orEverywhere(query.organizationId).map((id) => resourceOf(resource, id)),
            relation,
          )
        : [];
    return { denies: on(privileges, 'denied'), allows: [...on(privileges, 'granted'), ...related] };
  }

  /** The first `denies` of the answers are about denies. */
  function decisionOf(
    query: DecisionQuery,
    pairs: readonly v1.CheckBulkPermissionsPair[],
    denies: number,
  ): Decision {
    const answers: v1.CheckBulkPermissionsResponseItem[] = [];
    for (const { response } of pairs) {
      if (response.oneofKind !== 'item')
        return failed(new Error(response.oneofKind ? response.error.message : 'no answer'));
      answers.push(response.item);
    }
    // A caveat that lacks a fact grants nothing, and lifts no deny.
    const isAllowed =
      answers.slice(0, denies).every(({ permissionship }) => permissionship === NO_PERMISSION) &&
      answers.some(({ permissionship }) => permissionship === HAS_PERMISSION);
    if (!isAllowed) {
      const missing = new Set(
        answers.flatMap(({ partialCaveatInfo }) => partialCaveatInfo?.missingRequiredContext ?? []),
      );
      return Decision.deny({ failedConditions: [...missing].map((fact) => `the context lacks ${fact}`) });
    }
    const level = requiredAal?.get(query.permission) ?? 'aal1';
    return aalSatisfies(query.currentAal, level) ? Decision.allow() : Decision.stepUp({ requiredAal: level });
  }

  async function decide(queries: readonly DecisionQuery[]): Promise<Decision[]> {
    const asked = queries.map((query) => ({ query, ...questionsOf(query) }));
    const items = asked.flatMap(({ denies, allows }) => [...denies, ...allows]);
    // The answers come in the order of the questions.
    const { pairs } = await ask(
      options,
      client.checkBulkPermissions(v1.CheckBulkPermissionsRequest.create({ consistency, items })),
    );
    if (pairs.length !== items.length)
      throw new Error(`${pairs.length} answers to ${items.length} questions`);
    return asked.map(({ query, denies, allows }) =>
      decisionOf(query, pairs.splice(0, denies.length + allows.length), denies.length),
    );
  }

  const fits = (batch: readonly DecisionQuery[], query: DecisionQuery): boolean =>
    batch.length < MAX_QUERIES && [query, ...batch.slice(0, 1)].every(isSmall);
  const checkAll = (queries: readonly DecisionQuery[]): Promise<Decision[]> =>
    inBatches(queries, { fits, decide, failed });

  return {
    ...checksOf({ check: async (query) => (await checkAll([query]))[0] as Decision, checkAll }),
    ...spiceDbLists(options),
  };
}
