// Finds the ids that a query is granted on, from one statement.
import { aalSatisfies, Decision, type DecisionQuery, type PermittedIds } from 'iam-contracts';
import type { PolicySetup } from './setup.js';
import { CUT, holderValues, rulesOfHolder } from './table.js';

/** The ids that are allowed and those that are denied. A `null` among them stands for all. */
type Row = readonly [allowed: (string | null)[] | null, denied: (string | null)[] | null];

export function refusedList(refusal: Decision): PermittedIds {
  return Object.freeze({ ...listOf('in', []), refusal });
}

export function listerOn(setup: PolicySetup): (query: DecisionQuery, type: string) => Promise<PermittedIds> {
  const { database, catalog, maxIds } = setup;
  const ids = (test: string): string =>
    `array_agg(substr(resource, length($6) + 1)) FILTER (WHERE type ${test} 'deny')`;
  const ranges = `OR place BETWEEN $10::${CUT} AND $11::${CUT} OR place BETWEEN $12::${CUT} AND $13::${CUT}`;
  const sql = `SELECT json_build_array(${ids('<>')}, ${ids('=')})::text AS json FROM (${rulesOfHolder(setup, ranges)}) AS rule
    WHERE (resource IS NULL OR starts_with(resource, $6)) AND coalesce(application_key, $7) = $7
      AND CASE type WHEN 'role' THEN key = ANY ($8) ELSE key = $9 END`;

  return async ({ subject, permission, organizationId, applicationKey, currentAal }, type) => {
    const needs = catalog.permissions.get(permission);
    const holder = holderValues(String(subject), organizationId ?? '');
    // A semicolon follows a colon in ASCII, so each range has the resources of the type.
    const bounds = holder.slice(2).flatMap((place) => [`${place}${type}:`, `${place}${type};`]);
    const asked = [`${type}:`, applicationKey ?? '', [...(needs?.roles ?? [])], permission];
    const [row] = (await database.ask(sql, ...holder, ...asked, ...bounds)) as [Row];
    const [allowed, denied] = [new Set(row[0]), new Set(row[1])];

    const isOpen = allowed.has(null);
    const listed = (isOpen ? [...denied] : [...allowed].filter((id) => !denied.has(id))) as string[];
    if (needs === undefined || denied.has(null) || (!isOpen && listed.length === 0)) return listOf('in', []);
    if (!aalSatisfies(currentAal, needs.aal)) return refusedList(Decision.stepUp({ requiredAal: needs.aal }));
    return listed.length > maxIds
      ? refusedList(
          Decision.unavailable({ explanation: [`the list has more than ${maxIds} ids, which is maxIds`] }),
        )
      : listOf(isOpen ? 'notIn' : 'in', listed.sort());
  };
}

function listOf(kind: 'in' | 'notIn', list: string[]): PermittedIds {
  const ids = kind === 'in' ? { in: Object.freeze(list) } : { notIn: Object.freeze(list) };
  return Object.freeze({ ids: Object.freeze(ids), refusal: null });
}
