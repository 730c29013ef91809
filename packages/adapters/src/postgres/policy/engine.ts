import {
  ContractError,
  DecisionQuery,
  ResourceRef,
  type AuthorizationEngine,
  type Decision,
} from 'iam-contracts';
import { instance } from 'valibot';
import { checksOf, inBatches } from '../../internal/batches.js';
import { noLists } from '../../internal/no-lists.js';
import { check as checkArgument, invalid, readAt } from '../../internal/options.js';
import { remoteDecisions } from '../../internal/remote-decisions.js';
import { deciderOn } from './decide.js';
import { listerOn, refusedList } from './permitted-ids.js';
import type { PostgresPolicy } from './policy.js';
import type { PolicySetup } from './setup.js';

const BATCH = 5000;
const aQuery = instance(DecisionQuery, 'a DecisionQuery');

export function engineOn(setup: PolicySetup): PostgresPolicy['engine'] {
  const { failed } = remoteDecisions('PostgreSQL', setup.database.onError);
  const [decide, list] = [deciderOn(setup), listerOn(setup)];

  const check: AuthorizationEngine['check'] = async (query) => {
    checkArgument(aQuery, query, 'query');
    return decide([query]).then(([decision]) => decision as Decision, failed);
  };
  return Object.freeze<PostgresPolicy['engine']>({
    ...checksOf({
      check,
      async checkAll(queries) {
        for (const query of queries) checkArgument(aQuery, query, 'queries');
        return inBatches(queries, { fits: ({ length }) => length < BATCH, decide, failed });
      },
    }),
    async permittedIds(this: Partial<AuthorizationEngine> | undefined, query, resourceType) {
      checkArgument(aQuery, query, 'query');
      if (query.resource !== null)
        throw invalid(
          ['query', 'resource'],
          'expected none, because the query is about every resource of a type, got one',
        );
      readAt(['resourceType'], () => new ResourceRef(resourceType, 'any'));
      if ((this?.check ?? check) !== check)
        throw new ContractError(
          'unsupported',
          'check was replaced, and a list of ids would not follow it. Use filter, or replace permittedIds too',
        );
      return list(query, resourceType).catch((error: unknown) => refusedList(failed(error)));
    },
    ...noLists('this engine has no relations. To list rules, call the policy’s list'),
  });
}
