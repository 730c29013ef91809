// The members that decide for a chain of actors. None of them answers around a member that a wrapper has replaced.
import { askEach } from '../common/ask-each.js';
import { aroundCheck, checkListQuery } from '../common/permitted-ids.js';
import { replacedCheck, tiedTo } from '../common/replaced-check.js';
import {
  ContractError,
  Decision,
  DecisionQuery,
  DelegationChain,
  type AuthorizationEngine,
} from '../contracts/index.js';
import { readArray } from '../internal/values/read-container.js';
import { readValue } from '../internal/values/read-scalar.js';
import { checkAllDelegated, checkDelegated } from './check-delegated.js';
import type { FilteringDelegatedEngine } from './delegated-engine.js';
import type { DelegationSetup } from './engine-options.js';
import { delegatedIds } from './permitted-ids.js';

type Members = Pick<
  FilteringDelegatedEngine,
  'checkDelegated' | 'checkAllDelegated' | 'permittedIdsDelegated'
>;

const AROUND_CHECK =
  'check was replaced and checkDelegated was not, so wrap the engine before createDelegatedEngine';

const readQuery = (value: unknown): DecisionQuery => readValue(DecisionQuery, value, 'query');
const readChain = (value: unknown): DelegationChain => readValue(DelegationChain, value, 'chain');

export function delegatedMembers(setup: DelegationSetup, check: AuthorizationEngine['check']): Members {
  async function one(this: unknown, query: DecisionQuery, chain: DelegationChain): Promise<Decision> {
    if (replacedCheck(this, check) !== null) return Decision.deny({ explanation: [AROUND_CHECK] });
    return checkDelegated(setup, readQuery(query), readChain(chain));
  }
  const inForce = (receiver: Partial<Members> | undefined): Members['checkDelegated'] =>
    receiver?.checkDelegated ?? one;

  return {
    checkDelegated: tiedTo(check, one),
    async checkAllDelegated(given, chain) {
      const queries = readArray(given, 'queries', readQuery);
      return inForce(this) === one && replacedCheck(this, check) === null
        ? checkAllDelegated(setup, queries, readChain(chain))
        : askEach(queries, (query) => inForce(this).call(this, query, chain));
    },
    async permittedIdsDelegated(query, chain, resourceType) {
      checkListQuery(query, resourceType);
      if (inForce(this) !== one || setup.engine.checkDelegated !== undefined)
        throw new ContractError(
          'unsupported',
          'a list of ids would not follow the other checkDelegated. Use filter',
          {
            reason: 'delegation_unsupported',
          },
        );
      if (replacedCheck(this, check) !== null) throw aroundCheck();
      return delegatedIds(setup, query, readChain(chain), resourceType);
    },
  };
}
