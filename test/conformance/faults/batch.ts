import { setTimeout } from 'node:timers/promises';
import { Decision, DecisionQuery } from 'iam-contracts';
import { batchAuthorizationEngineChecks, type Policy } from 'iam-contracts/conformance';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { faulty, roundTrip } from './faulty.js';

export const batches = faulty(
  {
    'judges every query in the first one’s organization': 'BATCH-1',
    'judges every query at the first one’s level': 'ENGINE-6',
    'gives the allows first': 'BATCH-1',
    'reads only the direct grants for a batch': 'ENGINE-2',
    'calls every deny unavailable': 'BATCH-1',
    'answers a repeated query once': 'BATCH-2',
    'rejects an empty list': 'BATCH-2',
    'denies all past the first 1,000': 'BATCH-2',
    'rejects when the back end is down': 'BATCH-3',
    'allows when a batch fails to read the denies': 'ENGINE-7',
    'allows when a slow batch fails to read the denies': 'ENGINE-7',
    'gives plain denies when the back end is down': 'BATCH-3',
    'gives a plain deny from check when the back end is down': 'BATCH-3',
  },
  (has) => {
    function create({ policy }: { policy: Policy }) {
      const engine = new MemoryAuthorizationEngine(policy);
      const direct = new MemoryAuthorizationEngine({
        grants: policy.grants,
        requiredAal: policy.requiredAal,
      });

      async function checkAll(given: readonly DecisionQuery[]) {
        const [first] = given;
        if (!first && has('rejects an empty list')) throw new Error('no evaluations');
        const shared = {
          ...(has('judges every query in the first one’s organization') && {
            organizationId: first?.organizationId,
          }),
          ...(has('judges every query at the first one’s level') && { currentAal: first?.currentAal }),
        };
        const queries = given
          .filter(
            (query, at) =>
              !has('answers a repeated query once') || given.findIndex((other) => other.equals(query)) === at,
          )
          .map((query) => new DecisionQuery({ ...query, ...shared }));
        const decisions = await (has('reads only the direct grants for a batch') ? direct : engine).checkAll(
          queries,
        );
        if (has('allows when a batch fails to read the denies') && !decisions[0]?.unavailable) {
          await roundTrip();
          if ((await engine.checkAll(queries))[0]?.unavailable) return direct.checkAll(queries);
        }
        if (has('allows when a slow batch fails to read the denies') && !decisions[0]?.unavailable) {
          const isUp = () =>
            setTimeout(20).then(async () => !(await engine.checkAll(queries))[0]?.unavailable);
          if (!(await isUp())) return queries.map(() => Decision.unavailable());
          if (!(await isUp())) return direct.checkAll(queries);
        }
        if (has('gives the allows first'))
          return [...decisions].sort((a, b) => Number(b.granted) - Number(a.granted));
        return decisions.map((decision, at) => {
          if (decision.unavailable && has('rejects when the back end is down'))
            throw new Error('connection lost');
          if (decision.unavailable && has('gives plain denies when the back end is down'))
            return Decision.deny();
          if (decision.outcome === 'deny' && has('calls every deny unavailable'))
            return Decision.unavailable();
          return at >= 1000 && has('denies all past the first 1,000') ? Decision.deny() : decision;
        });
      }
      const check = has('gives a plain deny from check when the back end is down')
        ? async () => Decision.deny()
        : engine.check;
      return { ...engine, check, checkAll };
    }
    return batchAuthorizationEngineChecks({
      create,
      offers: ['roles', 'relations', 'denies', 'stepUp'],
      breakBackend: (engine) => engine.breakBackend(),
    }).filter(({ name }) => /^BATCH|a level too low|loses no deny$|a deny overrides a grant,/.test(name));
  },
);
