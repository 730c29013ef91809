import {
  aalSatisfies,
  Decision,
  ResourceRef,
  SubjectRef,
  type DecisionQuery,
  type ListOptions,
} from 'iam-contracts';
import { authorizationEngineChecks, type Policy } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';

const like = (pattern: string) => new RegExp(`^${pattern.replaceAll('_', '.')}$`);

export const engines = faulty(
  {
    'allows while it has no rules': 'ENGINE-1',
    'matches a permission by prefix': 'ENGINE-1',
    'gives every role the permissions of all': 'ENGINE-1',
    'answers with a plain object': 'ENGINE-1',
    'lets a grant beat a deny': 'ENGINE-2',
    'applies denies to direct grants alone': 'ENGINE-2',
    'looks for denies only in the query’s organization': 'ENGINE-2',
    'keeps the query in a field while it waits': 'ENGINE-3',
    'compares subjects by id alone': 'ENGINE-4',
    'reads the id * as everyone': 'ENGINE-4',
    'ignores the organization': 'ENGINE-5',
    'ignores the application': 'ENGINE-5',
    'matches a resource by prefix': 'ENGINE-5',
    'skips a place that the query leaves out': 'ENGINE-5',
    'reads a grant with no place as one for no place': 'ENGINE-5',
    'caches by subject and permission': 'ENGINE-5',
    'wants exactly the required level': 'ENGINE-6',
    'asks for step-up before it looks at the rules': 'ENGINE-6',
    'asks for step-up on direct grants alone': 'ENGINE-6',
    'throws when the back end is down': 'ENGINE-7',
    'fails open': 'ENGINE-7',
    'takes any relation on the resource': 'ENGINE-8',
    'looks only at the relation of a query that has one': 'ENGINE-8',
    'lists only the first page': 'ENGINE-9',
    'lists duplicates': 'ENGINE-9',
    'lists across organizations': 'ENGINE-9',
    'reads only the first 1,000 of a subject’s allows': 'ENGINE-1',
    'reads only the first 1,000 denies': 'ENGINE-2',
    'finds a role with LIKE': 'ENGINE-1',
    'matches an organization with LIKE': 'ENGINE-5',
    'joins the parts of a place with a colon': 'ENGINE-5',
    'lets the context name the organization': 'ENGINE-5',
    'takes a failed read of the denies for none': 'ENGINE-7',
    'takes a failed read of the levels for none': 'ENGINE-7',
    'throws when its second read fails': 'ENGINE-7',
    'cuts an organization at 191 characters': 'ENGINE-1',
    'skips a deny whose attribute is missing': 'ENGINE-2',
    'compares a deny’s attribute loosely': 'ENGINE-2',
    'ends a list quietly at a failed page': 'ENGINE-10',
    'ends a failed list quietly': 'ENGINE-10',
    'has empty stubs for the lists that it does not offer': 'ENGINE-10',
  },
  (has) => {
    const isSubject = (written: string, { type, id }: SubjectRef) =>
      has('compares subjects by id alone')
        ? written.endsWith(`:${id}`)
        : written === `${type}:${id}` || (has('reads the id * as everyone') && written === `${type}:*`);
    function covers(named: string | undefined, asked: string | null | undefined) {
      if (!named) return !asked || !has('reads a grant with no place as one for no place');
      if (has('matches an organization with LIKE') && like(named).test(asked ?? '')) return true;
      if (has('cuts an organization at 191 characters') && named.slice(0, 191) === asked?.slice(0, 191))
        return true;
      return named === asked || (!asked && has('skips a place that the query leaves out'));
    }

    function decide(whole: Policy, query: DecisionQuery) {
      const page = <T>(
        rows: readonly T[],
        fault: Parameters<typeof has>[0] = 'reads only the first 1,000 of a subject’s allows',
      ) => rows.slice(0, has(fault) ? 1000 : undefined);
      const policy = {
        ...whole,
        grants: page(whole.grants),
        roleGrants: page(whole.roleGrants),
        denies: page(whole.denies, 'reads only the first 1,000 denies'),
      };
      const organizationId =
        (has('lets the context name the organization') && (query.context.organizationId as string)) ||
        query.organizationId;
      const isJoinedAlike = (rule: any) =>
        has('joins the parts of a place with a colon') &&
        `${rule.organizationId}:${rule.applicationKey}` === `${organizationId}:${query.applicationKey}`;
      const { permission, relation, currentAal } = query;
      const resource = query.resource?.toString();
      const applies = (rule: any) =>
        isSubject(rule.subject, query.subject) &&
        (has('ignores the organization') ||
          covers(rule.organizationId, organizationId) ||
          isJoinedAlike(rule)) &&
        (has('ignores the application') ||
          covers(rule.applicationKey, query.applicationKey) ||
          isJoinedAlike(rule)) &&
        (covers(rule.resource, resource) ||
          (has('matches a resource by prefix') && resource?.startsWith(rule.resource)));
      const names = (rule: any) =>
        has('matches a permission by prefix')
          ? permission.startsWith(rule.permission)
          : rule.permission === permission;
      const permissionsOf = (role: string) =>
        has('gives every role the permissions of all')
          ? Object.values(policy.roles).flat()
          : has('finds a role with LIKE')
            ? Object.entries(policy.roles).flatMap(([name, held]) => (like(role).test(name) ? held : []))
            : page(policy.roles[role]!);

      const required = Object.hasOwn(policy.requiredAal, permission)
        ? policy.requiredAal[permission]
        : undefined;
      const tooLow =
        required &&
        (has('wants exactly the required level')
          ? currentAal !== required
          : !aalSatisfies(currentAal, required));
      if (tooLow && has('asks for step-up before it looks at the rules'))
        return Decision.stepUp({ requiredAal: required });
      if (
        has('allows while it has no rules') &&
        Object.values(policy).every((part) => Object.keys(part).length === 0)
      )
        return Decision.allow();

      const direct =
        policy.grants.some((rule) => names(rule) && applies(rule)) &&
        !(relation && has('looks only at the relation of a query that has one'));
      const indirect =
        policy.roleGrants.some((rule) => applies(rule) && permissionsOf(rule.role).includes(permission)) ||
        policy.relations.some(
          (rule) =>
            applies(rule) && (rule.relation === relation || has('takes any relation on the resource')),
        );
      const denies = policy.denies.filter(
        (rule) =>
          !has('looks for denies only in the query’s organization') ||
          (rule.organizationId ?? null) === query.organizationId,
      );
      for (const rule of policy.conditionalDenies ?? []) {
        const value: any = query.context[rule.attribute];
        if (value === undefined && has('skips a deny whose attribute is missing')) continue;
        const isUnknown = has('compares a deny’s attribute loosely')
          ? value === undefined
          : typeof value !== 'number';
        if (isUnknown || value > rule.above) denies.push(rule);
      }
      const spared = direct ? has('lets a grant beat a deny') : has('applies denies to direct grants alone');
      if (!(direct || indirect) || (!spared && denies.some((rule) => names(rule) && applies(rule))))
        return Decision.deny();
      return tooLow && (direct || !has('asks for step-up on direct grants alone'))
        ? Decision.stepUp({ requiredAal: required })
        : Decision.allow();
    }

    const listless = has('has empty stubs for the lists that it does not offer');
    return authorizationEngineChecks({
      offers: listless ? [] : ['roles', 'relations', 'denies', 'stepUp', 'lists'],
      conditionalDenies: true,
      create: ({ policy }) => engineOn(policy),
      breakBackend: ({ state }) => (state.broken = true),
    });

    function engineOn(policy: Policy) {
      const state = { broken: false, query: null as DecisionQuery | null };
      const cache = new Map<string, Decision>();
      function list(
        relation: string,
        options: ListOptions | undefined,
        pick: (row: Policy['relations'][number]) => string | false,
      ) {
        if (listless || (state.broken && has('ends a failed list quietly'))) return [];
        if (state.broken) throw new Error('connection lost');
        const rows = policy.relations.filter(
          (row) =>
            row.relation === relation &&
            (has('lists across organizations') || covers(row.organizationId, options?.organizationId)),
        );
        const found = rows.map(pick).filter((item) => item !== false);
        return (has('lists duplicates') ? found : [...new Set(found)]).slice(
          0,
          has('lists only the first page') ? 1000 : undefined,
        );
      }
      function* paged(items: string[]) {
        for (let from = 0; from < items.length; from += 500) {
          if (state.broken && has('ends a list quietly at a failed page')) return;
          if (state.broken) throw new Error('connection lost');
          yield* items.slice(from, from + 500);
        }
      }
      return {
        state,
        async check(query: DecisionQuery): Promise<any> {
          state.query = query;
          await Promise.resolve();
          if (state.broken && has('throws when the back end is down')) throw new Error('connection lost');
          if (state.broken) return has('fails open') ? Decision.allow() : Decision.deny();
          if (has('takes a failed read of the denies for none')) {
            await roundTrip();
            if (state.broken as boolean) return decide({ ...policy, denies: [] }, query);
          }
          if (has('takes a failed read of the levels for none') || has('throws when its second read fails')) {
            await roundTrip();
            if ((state.broken as boolean) && has('throws when its second read fails'))
              throw new Error('connection lost');
            if (state.broken as boolean) return decide({ ...policy, requiredAal: {} }, query);
          }
          const key = `${String(query.subject)} ${query.permission}`;
          const cached = has('caches by subject and permission') ? cache.get(key) : undefined;
          const decision =
            cached ?? decide(policy, has('keeps the query in a field while it waits') ? state.query : query);
          cache.set(key, decision);
          return has('answers with a plain object') ? { ...decision } : decision;
        },
        async *listSubjects(relation: string, type: string, id: string, options?: ListOptions) {
          for (const text of paged(
            list(relation, options, (row) => row.resource === `${type}:${id}` && row.subject),
          ))
            yield SubjectRef.parse(text);
        },
        async *listResources(subject: SubjectRef, relation: string, options?: ListOptions) {
          for (const text of paged(
            list(relation, options, (row) => isSubject(row.subject, subject) && row.resource),
          ))
            yield ResourceRef.parse(text);
        },
      };
    }
  },
);
