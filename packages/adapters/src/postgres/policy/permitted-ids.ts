// Finds the ids that a query is granted on, from one statement.
import { aalSatisfies, Decision, type DecisionQuery, type PermittedIds } from 'iam-contracts';
import type { PolicySetup } from './setup.js';
import { RESOURCE, rulesOf } from './table.js';

/** The ids that are allowed and those that are denied. A `null` among them stands for all. */
type Row = readonly [allowed: (string | null)[] | null, denied: (string | null)[] | null];

export function refusedList(refusal: Decision): PermittedIds {
  return Object.freeze({ ...listOf('in', []), refusal });
}

export function listerOn(setup: PolicySetup): (query: DecisionQuery, type: string) => Promise<PermittedIds> {
  const { database, catalog, maxIds } = setup;
  // A semicolon follows a colon in ASCII, so the range has exactly the resources of the type.
  const ofType = `(${RESOURCE} = '' OR ${RESOURCE} >= $4 || ':' AND ${RESOURCE} < $4 || ';')`;
  const ids = (test: string): string =>
    `array_agg(substr(resource, length($4) + 2)) FILTER (WHERE type ${test} 'deny')`;
  const sql = `SELECT json_build_array(${ids('<>')}, ${ids('=')})::text AS json
    FROM (${rulesOf(setup, '$2', '$3', ofType)}) AS rule
    WHERE coalesce(application_key, $5) = $5 AND CASE type WHEN 'role' THEN key = ANY ($6) ELSE key = $7 END`;

  return async ({ subject, permission, organizationId, applicationKey, currentAal }, type) => {
    const needs = catalog.permissions.get(permission);
    const values = [
      String(subject),
      organizationId ?? '',
      type,
      applicationKey ?? '',
      [...(needs?.roles ?? [])],
      permission,
    ];
    const [row] = (await database.ask(sql, ...values)) as [Row];
    const [allowed, denied] = [new Set(row[0]), new Set(row[1])];

    const isOpen = allowed.has(null);
    const listed = (isOpen ? [...denied] : [...allowed].filter((id) => !denied.has(id))) as string[];
    if (needs === undefined || denied.has(null) || (!isOpen && listed.length === 0)) return listOf('in', []);
    if (!aalSatisfies(currentAal, needs.aal)) return refusedList(Decision.stepUp({ requiredAal: needs.aal }));
    return listed.length > maxIds
      ? refusedList(
          Decision.unavailable({ explanation: [`the list has more than ${maxIds} ids, which is maxIds`] }),
        )
      : listOf(isOpen ? 'notIn' : 'in', listed);
  };
}

function listOf(kind: 'in' | 'notIn', list: string[]): PermittedIds {
  const ids = kind === 'in' ? { in: Object.freeze(list) } : { notIn: Object.freeze(list) };
  return Object.freeze({ ids: Object.freeze(ids), refusal: null });
}
