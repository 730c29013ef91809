// How the in-memory engine answers from its policy.
import { listOf, MAX_IDS, refusedList, tooManyIds } from '../common/permitted-ids.js';
import {
  aalSatisfies,
  Decision,
  type DecisionMatch,
  type DecisionQuery,
  type PermittedIds,
} from '../contracts/index.js';
import {
  matchesOf,
  rulesFor,
  type Match,
  type Policy,
  type PolicyQuery,
} from '../internal/test-aids/policy.js';
import { own } from '../internal/values/own.js';

export function decide(policy: Policy, query: DecisionQuery): Decision {
  const { denies, allows: matched } = rulesFor(policy, plain(query));
  if (denies.length > 0) return Decision.deny({ matched: denies });
  if (matched.length === 0) return Decision.deny({ explanation: ['no grant covers the query'] });
  return stepUpFor(policy, query, matched) ?? Decision.allow({ matched });
}

export function permittedIds(policy: Policy, query: DecisionQuery, resourceType: string): PermittedIds {
  const prefix = `${resourceType}:`;
  const reachOf = (rules: Match[]): { isEverywhere: boolean; ids: Set<string> } => ({
    isEverywhere: rules.some(({ resource }) => resource === undefined),
    ids: new Set(
      rules.flatMap(({ resource = '' }) =>
        resource.startsWith(prefix) ? resource.slice(prefix.length) : [],
      ),
    ),
  });
  const matches = matchesOf(policy, plain(query));
  const denies = reachOf(matches.filter(({ type }) => type === 'deny'));
  const allows = reachOf(matches.filter(({ type }) => type !== 'deny'));

  const ids = allows.isEverywhere ? [...denies.ids] : [...allows.ids].filter((id) => !denies.ids.has(id));
  if (denies.isEverywhere || (!allows.isEverywhere && ids.length === 0)) return listOf('in', []);
  const stepUp = stepUpFor(policy, query, []);
  if (stepUp !== null) return refusedList(stepUp);
  return ids.length > MAX_IDS ? tooManyIds(MAX_IDS) : listOf(allows.isEverywhere ? 'notIn' : 'in', ids);
}

function stepUpFor(policy: Policy, query: DecisionQuery, matched: DecisionMatch[]): Decision | null {
  const requiredAal = own(policy.requiredAal, query.permission);
  return aalSatisfies(query.currentAal, requiredAal ?? 'aal1')
    ? null
    : Decision.stepUp({ matched, requiredAal });
}

function plain(query: DecisionQuery): PolicyQuery {
  return { ...query, subject: String(query.subject), resource: query.resource?.toString() ?? null };
}
