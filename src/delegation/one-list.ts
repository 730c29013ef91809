import { firstOnly } from '../common/ask-engine.js';
import type { SubjectRef } from '../contracts/index.js';
import type { DelegationGrant } from './delegation-grant.js';
import type { DelegationSetup } from './engine-options.js';

type Grants = NonNullable<DelegationSetup['grants']>;

/** Returns a function that calls `read` once for each key. */
export function once<Arg, Value>(
  read: (arg: Arg) => Promise<Value>,
  keyOf: (arg: Arg) => string = String,
): (arg: Arg) => Promise<Value> {
  const results = new Map<string, Promise<Value>>();
  return (arg) => {
    const key = keyOf(arg);
    const result = results.get(key) ?? read(arg);
    results.set(key, result);
    return result;
  };
}

/** Returns the setup for one list, which reads each agent and consent once. Nothing is kept for the next list. */
export function forOneList(setup: DelegationSetup): DelegationSetup {
  const { agents, grants, onError } = setup;
  return {
    ...setup,
    agents: agents && { find: once(async (agent: SubjectRef) => agents.find(agent)) },
    grants: grants && grantsReadOnce(grants),
    onError: firstOnly(onError),
  };
}

function grantsReadOnce(grants: Grants): Grants {
  // A store yields the rows that it can read before it rejects, and those still count.
  const read = once(
    async (parties: Parameters<Grants['listActive']>) => {
      const [rows, errors]: [DelegationGrant[], unknown[]] = [[], []];
      try {
        for await (const row of grants.listActive(...parties)) rows.push(row);
      } catch (error) {
        errors.push(error);
      }
      return { rows, errors };
    },
    (parties) => parties.join('\n'),
  );
  return {
    find: once(async (id: string) => grants.find(id)),
    async *listActive(...parties) {
      const { rows, errors } = await read(parties);
      yield* rows;
      if (errors.length > 0) throw errors[0];
    },
  };
}
