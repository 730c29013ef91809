import { createHash } from 'node:crypto';
import { v1 } from '@authzed/authzed-node';
import {
  aalSatisfies,
  Decision,
  ResourceRef,
  SubjectRef,
  type Aal,
  type AuthorizationEngine,
  type DecisionQuery,
  type ListOptions,
} from 'iam-contracts';

/** Add a definition for each of your resource types, with relations to `subject`. */
export const SCHEMA = `
  definition subject {}
  definition role {
    relation holder: subject
  }
  definition privilege {
    relation granted: subject | role#holder
    relation denied: subject
  }`;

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

/** Where a grant applies. A part that is left out means everywhere. */
export interface Place {
  readonly organizationId?: string | null;
  readonly applicationKey?: string | null;
  readonly resource?: string | null;
}

// SpiceDB's ids allow few characters, and `*` means everyone. Write your relationships with these three functions.
const encode = (text: string): string => Buffer.from(text).toString('base64url');
const decode = (id: string): string => Buffer.from(id, 'base64url').toString();

export function subjectOf(subject: SubjectRef): v1.SubjectReference {
  return { object: { objectType: 'subject', objectId: encode(String(subject)) }, optionalRelation: '' };
}

export function resourceOf(
  { type, id }: ResourceRef,
  organizationId: string | null = null,
): v1.ObjectReference {
  return { objectType: type, objectId: `${encode(organizationId ?? '')}|${encode(id)}` };
}

/** A permission or a role in one place. It is never listed, so its id can be a hash. */
export function placed(objectType: 'privilege' | 'role', key: string, place: Place): v1.ObjectReference {
  const parts = JSON.stringify([key, place.organizationId, place.applicationKey, place.resource]);
  return { objectType, objectId: createHash('sha256').update(parts).digest('hex') };
}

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
}: SpiceDbOptions): AuthorizationEngine {
  const has = (type: string, relation: string): boolean => relations.get(type)?.includes(relation) ?? false;

  function timely<T>(call: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('SpiceDB timed out')), timeoutMs);
      void call.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  /** Asks in one call about every place that covers the query. */
  async function isAllowed(query: DecisionQuery): Promise<boolean> {
    const { permission, resource, relation } = query;
    const privileges = orEverywhere(query.organizationId).flatMap((organizationId) =>
      orEverywhere(query.applicationKey).flatMap((applicationKey) =>
        orEverywhere(resource?.toString()).map((part) =>
          placed('privilege', permission, { organizationId, applicationKey, resource: part }),
        ),
      ),
    );
    const questions = ['denied', 'granted'].flatMap((name) =>
      privileges.map((object) => ({ resource: object, permission: name })),
    );
    if (resource instanceof ResourceRef && relation !== null && has(resource.type, relation)) {
      for (const id of orEverywhere(query.organizationId))
        questions.push({ resource: resourceOf(resource, id), permission: relation });
    }
    const items = questions.map((question) => ({ ...question, subject: subjectOf(query.subject) }));
    const { pairs } = await timely(
      client.checkBulkPermissions(v1.CheckBulkPermissionsRequest.create({ consistency, items })),
    );
    const answers = pairs.map(({ response }) =>
      response.oneofKind === 'item' ? response.item.permissionship : null,
    );
    const { NO_PERMISSION, HAS_PERMISSION } = v1.CheckPermissionResponse_Permissionship;
    return (
      answers.slice(0, privileges.length).every((answer) => answer === NO_PERMISSION) &&
      answers.includes(HAS_PERMISSION)
    );
  }

  return {
    async check(query) {
      try {
        if (!(await isAllowed(query))) return Decision.deny();
      } catch (error) {
        return Decision.deny({ explanation: [`SpiceDB failed: ${String(error)}`] });
      }
      const level = requiredAal?.get(query.permission) ?? 'aal1';
      return aalSatisfies(query.currentAal, level)
        ? Decision.allow()
        : Decision.stepUp({ requiredAal: level });
    },

    async *listSubjects(permission, type, id, options?: ListOptions) {
      const found = new Set<string>();
      for (const organizationId of has(type, permission) ? orEverywhere(options?.organizationId) : []) {
        const request = {
          consistency,
          permission,
          resource: resourceOf(new ResourceRef(type, id), organizationId),
          subjectObjectType: 'subject',
        };
        for (const { subject } of await timely(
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
        for (const { resourceObjectId, permissionship } of await timely(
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
