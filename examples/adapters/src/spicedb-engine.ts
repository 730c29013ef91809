import { v1 } from '@authzed/authzed-node';
import {
  aalSatisfies,
  Decision,
  ResourceRef,
  SubjectRef,
  type Aal,
  type BatchAuthorizationEngine,
  type DecisionQuery,
  type ListOptions,
} from 'iam-contracts';
import { inBatches } from './batches.js';
import { decode, placed, resourceOf, subjectOf } from './spicedb-schema.js';
import { timely } from './timely.js';

export interface SpiceDbOptions {
  readonly client: Pick<
    v1.ZedPromiseClientInterface,
    'checkBulkPermissions' | 'lookupSubjects' | 'lookupResources'
  >;
  /** The relations of each resource type in the schema. SpiceDB takes any other for an error. */
  readonly relations: ReadonlyMap<string, readonly string[]>;
  /** The level that a permission needs. SpiceDB knows nothing of levels. */
  readonly requiredAal?: ReadonlyMap<string, Aal>;
  readonly timeoutMs?: number;
}

type Question = v1.CheckBulkPermissionsRequestItem;

// A query asks up to 18 questions, so a call has fewer than 1,000.
const MAX_QUERIES = 50;
const { NO_PERMISSION, HAS_PERMISSION } = v1.CheckPermissionResponse_Permissionship;

// A cached answer could outlive a revocation.
const consistency = v1.Consistency.create({
  requirement: { oneofKind: 'fullyConsistent', fullyConsistent: true },
});
const orEverywhere = (part: string | null = null): (string | null)[] =>
  part === null ? [null] : [null, part];

export function spiceDbEngine({
  client,
  relations,
  requiredAal,
  timeoutMs = 2000,
}: SpiceDbOptions): BatchAuthorizationEngine {
  const has = (type: string, relation: string): boolean => relations.get(type)?.includes(relation) ?? false;

  const ask = <T>(call: Promise<T>): Promise<T> => timely('SpiceDB', timeoutMs, call);

  /** What to ask about every place that covers the query. */
  function questionsOf(query: DecisionQuery): Record<'denies' | 'allows', Question[]> {
    const { permission, resource, relation } = query;
    const privileges = orEverywhere(query.organizationId).flatMap((organizationId) =>
      orEverywhere(query.applicationKey).flatMap((applicationKey) =>
        orEverywhere(resource?.toString()).map((part) =>
          placed('privilege', permission, { organizationId, applicationKey, resource: part }),
        ),
      ),
    );
    const subject = subjectOf(query.subject);
    const on = (objects: v1.ObjectReference[], name: string): Question[] =>
      objects.map((object) => ({ resource: object, permission: name, subject }));
    const related =
      resource instanceof ResourceRef && relation !== null && has(resource.type, relation)
        ? on(
            orEverywhere(query.organizationId).map((id) => resourceOf(resource, id)),
            relation,
          )
        : [];
    return { denies: on(privileges, 'denied'), allows: [...on(privileges, 'granted'), ...related] };
  }

  async function decide(queries: readonly DecisionQuery[]): Promise<Decision[]> {
    const asked = queries.map((query) => ({ query, ...questionsOf(query) }));
    const items = asked.flatMap(({ denies, allows }) => [...denies, ...allows]);
    // The answers come in the order of the questions.
    const { pairs } = await ask(
      client.checkBulkPermissions(v1.CheckBulkPermissionsRequest.create({ consistency, items })),
    );
    if (pairs.length !== items.length)
      throw new Error(`${pairs.length} answers to ${items.length} questions`);
    return asked.map(({ query, denies, allows }) => {
      const own = pairs.splice(0, denies.length + allows.length).map(({ response }) => response);
      const fault = own.find((response) => response.oneofKind !== 'item');
      if (fault !== undefined) return failed(fault.oneofKind === 'error' ? fault.error.message : 'no answer');
      const answers = own.map((response) => response.oneofKind === 'item' && response.item.permissionship);
      const isAllowed =
        answers.slice(0, denies.length).every((answer) => answer === NO_PERMISSION) &&
        answers.includes(HAS_PERMISSION);
      if (!isAllowed) return Decision.deny();
      const level = requiredAal?.get(query.permission) ?? 'aal1';
      return aalSatisfies(query.currentAal, level)
        ? Decision.allow()
        : Decision.stepUp({ requiredAal: level });
    });
  }

  const checkAll = (queries: readonly DecisionQuery[]): Promise<Decision[]> =>
    inBatches(queries, { fits: ({ length }) => length < MAX_QUERIES, decide, failed });

  return {
    check: async (query) => (await checkAll([query]))[0] ?? failed('no answer'),
    checkAll,

    async *listSubjects(permission, type, id, options?: ListOptions) {
      const found = new Set<string>();
      for (const organizationId of has(type, permission) ? orEverywhere(options?.organizationId) : []) {
        const request = {
          consistency,
          permission,
          resource: resourceOf(new ResourceRef(type, id), organizationId),
          subjectObjectType: 'subject',
        };
        for (const { subject } of await ask(
          client.lookupSubjects(v1.LookupSubjectsRequest.create(request)),
        )) {
          if (subject?.permissionship === v1.LookupPermissionship.HAS_PERMISSION)
            found.add(subject.subjectObjectId);
        }
      }
      for (const subject of found) yield SubjectRef.parse(decode(subject));
    },

    async *listResources(subject, permission, options?: ListOptions) {
      for (const type of [...relations.keys()].filter((candidate) => has(candidate, permission))) {
        const request = { consistency, permission, resourceObjectType: type, subject: subjectOf(subject) };
        const found = new Set<string>();
        for (const { resourceObjectId, permissionship } of await ask(
          client.lookupResources(v1.LookupResourcesRequest.create(request)),
        )) {
          const [organization = '', id = ''] = resourceObjectId.split('|').map(decode);
          const applies = organization === '' || organization === options?.organizationId;
          if (applies && permissionship === v1.LookupPermissionship.HAS_PERMISSION) found.add(id);
        }
        for (const id of found) yield new ResourceRef(type, id);
      }
    },
  };
}

function failed(error: unknown): Decision {
  return Decision.unavailable({ explanation: [`SpiceDB failed: ${String(error)}`] });
}
