import { v1 } from '@authzed/authzed-node';
import { ContractError, ResourceRef, SubjectRef, type AuthorizationEngine } from 'iam-contracts';
import type { Settings } from '../internal/options.js';
import { ask, consistency, has, orEverywhere, type SpiceDbOptions } from './client.js';
import { decode, resourceOf, subjectOf } from './schema.js';

export function spiceDbLists(options: Settings<SpiceDbOptions>): Omit<AuthorizationEngine, 'check'> {
  const { client, relations } = options;
  return {
    async *listSubjects(permission, type, id, where) {
      const found = new Set<string>();
      for (const organizationId of has(options, type, permission)
        ? orEverywhere(where?.organizationId)
        : []) {
        const resource = resourceOf(new ResourceRef(type, id), organizationId);
        const request = v1.LookupSubjectsRequest.create({
          consistency,
          permission,
          resource,
          subjectObjectType: 'subject',
        });
        for (const { subject } of await ask(options, client.lookupSubjects(request))) {
          if (subject?.subjectObjectId === '*')
            throw new ContractError('unsupported', `everyone is ${permission}, and cannot be listed`);
          found.add(certain(subject?.subjectObjectId ?? '', subject?.permissionship));
        }
      }
      yield* [...found].map((subject) => SubjectRef.parse(decode(subject)));
    },

    async *listResources(subject, permission, where) {
      for (const type of [...relations.keys()].filter((candidate) => has(options, candidate, permission))) {
        const request = v1.LookupResourcesRequest.create({
          consistency,
          permission,
          resourceObjectType: type,
          subject: subjectOf(subject),
        });
        const found = new Set<string>();
        for (const { resourceObjectId, permissionship } of await ask(
          options,
          client.lookupResources(request),
        )) {
          const [organization = '', id = ''] = resourceObjectId.split('|').map(decode);
          if (organization === '' || organization === where?.organizationId)
            found.add(certain(id, permissionship));
        }
        for (const id of found) yield new ResourceRef(type, id);
      }
    },
  };
}

/** A list has no context to evaluate a caveat with, and may not leave a holder out. */
function certain(id: string, permissionship: v1.LookupPermissionship | undefined): string {
  if (permissionship === v1.LookupPermissionship.HAS_PERMISSION) return id;
  throw new ContractError('unsupported', 'a relation that has a caveat cannot be listed');
}
