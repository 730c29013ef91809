import { Decision, DecisionQuery, type PermittedIds } from 'iam-contracts';
import { filteringAuthorizationEngineChecks, type Policy } from 'iam-contracts/conformance';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { faulty, roundTrip } from './faulty.js';

const mapIds = ({ ids, refusal }: PermittedIds, change: (list: readonly string[]) => string[]) => ({
  ids: 'in' in ids ? { in: change(ids.in) } : { notIn: change(ids.notIn) },
  refusal,
});

export const filters = faulty(
  {
    'cuts an id at its colon': 'FILTERING-1',
    'reads a type in either case': 'FILTERING-1',
    'leaves the denies out of a list': 'FILTERING-1',
    'lists a role’s ids in every organization': 'FILTERING-1',
    'ignores the application in a list': 'FILTERING-1',
    'refuses a list that is only empty': 'FILTERING-1',
    'lists at any level': 'FILTERING-2',
    'asks for a step-up before it looks at the rules': 'FILTERING-2',
    'cuts a list at 1,000 ids': 'FILTERING-3',
    'gives an empty list when the back end is down': 'FILTERING-3',
    'lists without the denies when it fails to read them': 'FILTERING-3',
    'sends the ids beside a step-up': 'FILTERING-4',
    'ignores the query’s resource': 'FILTERING-5',
  },
  (has) => {
    function create({ policy }: { policy: Policy }) {
      const engine = new MemoryAuthorizationEngine(policy);
      const lenient = new MemoryAuthorizationEngine({ ...policy, denies: [] });

      async function permittedIds(given: DecisionQuery, givenType: string): Promise<PermittedIds> {
        const query = new DecisionQuery({
          ...given,
          ...(has('lists a role’s ids in every organization') && { organizationId: 'org_1' }),
          ...(has('ignores the application in a list') && { applicationKey: null }),
          ...(has('lists at any level') && { currentAal: 'aal3' }),
          ...(has('ignores the query’s resource') && { resource: null }),
        });
        const type = has('reads a type in either case') ? givenType.toLowerCase() : givenType;
        const answer = await (has('leaves the denies out of a list') ? lenient : engine).permittedIds(
          query,
          type,
        );
        const { ids, refusal } = answer;
        const requiredAal = policy.requiredAal[query.permission];
        if (
          has('asks for a step-up before it looks at the rules') &&
          requiredAal &&
          query.currentAal < requiredAal
        )
          return { ids: { in: [] }, refusal: Decision.stepUp({ requiredAal }) };
        if (has('lists without the denies when it fails to read them') && refusal === null) {
          await roundTrip();
          if ((await engine.check(query)).unavailable) return lenient.permittedIds(query, type);
        }
        if (has('sends the ids beside a step-up') && refusal?.requiredAal)
          return {
            ...(await engine.permittedIds(new DecisionQuery({ ...query, currentAal: 'aal3' }), type)),
            refusal,
          };
        if (has('gives an empty list when the back end is down') && refusal?.unavailable)
          return { ids, refusal: null };
        if (has('refuses a list that is only empty') && 'in' in ids && ids.in.length === 0)
          return { ids, refusal: refusal ?? Decision.deny() };
        if (has('cuts an id at its colon'))
          return mapIds(answer, (list) => list.map((id) => id.split(':')[0]!));
        return has('cuts a list at 1,000 ids') ? mapIds(answer, (list) => list.slice(0, 1000)) : answer;
      }
      return { ...engine, permittedIds };
    }
    return filteringAuthorizationEngineChecks({
      create,
      offers: ['roles', 'relations', 'denies', 'stepUp'],
      breakBackend: (engine) => engine.breakBackend(),
    }).filter(({ rule }) => rule.startsWith('FILTERING'));
  },
);
