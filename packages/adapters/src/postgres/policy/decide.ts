// Decides a batch of queries from one statement.
import { aalSatisfies, Decision, type DecisionMatch, type DecisionQuery } from 'iam-contracts';
import type { Needs } from './catalog.js';
import type { PolicySetup } from './setup.js';
import { CUT, fromDirectory, IN_FORCE, placeOf, TENANT } from './table.js';

type Row = readonly [
  subject: string,
  tenant: string,
  resource: string,
  application: string | null,
  type: string,
  key: string,
];

/** A rule whose key the catalog has lost grants nothing. */
const UNKNOWN = Decision.deny({ explanation: ['the catalog has no such permission'] });
const NO_GRANT = Decision.deny({ explanation: ['no rule covers the query'] });

export function deciderOn({
  database,
  catalog,
  rules,
  grants,
}: PolicySetup): (queries: readonly DecisionQuery[]) => Promise<Decision[]> {
  const own = (places: string): string =>
    `SELECT json_build_array(subject, ${TENANT}, coalesce(resource, ''), application_key, type, key)::text AS json
     FROM ${rules} WHERE key = ANY ($2) AND place ${places} AND ${IN_FORCE}`;
  const directory = (subject: string, tenant: string): string =>
    `SELECT json_build_array(${subject}::text, organization_id, '', NULL, 'role', privilege_key)::text
     ${fromDirectory(String(grants), subject, tenant)} AND privilege_key = ANY ($2)`;

  const forOne = own(`IN (${[3, 4, 5, 6].map((index) => `$${index}::${CUT}`).join()})`);
  // The planner takes the result of a subquery for a few places, and so looks each up. The offset does the same for a join.
  const forMany = own(`= ANY (ARRAY(SELECT unnest($3::${CUT}[])))`);
  const forOneWithDirectory = `${forOne} UNION ALL ${directory('$7', '$8')}`;
  const forManyWithDirectory = `${forMany} UNION ALL SELECT role.*
    FROM (SELECT DISTINCT * FROM unnest($4::text[], $5::text[]) AS holder (who, tenant)) AS holder,
    LATERAL (${directory('who', 'tenant')} OFFSET 0) AS role`;

  function read(queries: readonly DecisionQuery[], places: string[]): Promise<Row[]> {
    const keys = [...new Set(queries.map(({ permission }) => permission))].flatMap((permission) => [
      permission,
      ...(catalog.permissions.get(permission)?.roles ?? []),
    ]);
    const holders = (): unknown[][] => [
      queries.map(({ subject }) => String(subject)),
      queries.map((query) => query.organizationId),
    ];
    if (queries.length === 1)
      return grants === null
        ? database.ask(forOne, keys, ...places)
        : database.ask(forOneWithDirectory, keys, ...places, ...holders().flat());
    const values = [[...new Set(keys)], [...new Set(places)]];
    return grants === null
      ? database.ask(forMany, ...values)
      : database.ask(forManyWithDirectory, ...values, ...holders());
  }

  return async (queries) => {
    const places = queries.map(placesOf);
    const byPlace = new Map<string, Row[]>();
    for (const row of await read(queries, places.flat())) {
      const place = placeOf(row[0], row[1], row[2]);
      if (byPlace.get(place)?.push(row) === undefined) byPlace.set(place, [row]);
    }
    return queries.map((query, index) =>
      decide(
        query,
        catalog.permissions.get(query.permission),
        places[index]?.flatMap((place) => byPlace.get(place) ?? []) ?? [],
      ),
    );
  };
}

/** The four places whose rules apply to a query. Some may be the same. */
function placesOf(query: DecisionQuery): string[] {
  const [subject, tenant, resource] = [
    String(query.subject),
    query.organizationId ?? '',
    query.resource?.toString() ?? '',
  ];
  return [
    placeOf(subject, tenant, resource),
    placeOf(subject, tenant, ''),
    placeOf(subject, '', resource),
    placeOf(subject, '', ''),
  ];
}

function decide(query: DecisionQuery, needs: Needs | undefined, rows: readonly Row[]): Decision {
  if (needs === undefined) return UNKNOWN;
  const matched: DecisionMatch[] = [];
  for (const [, , , application, type, key] of rows) {
    if ((application ?? query.applicationKey) !== query.applicationKey) continue;
    if (type === 'role' ? !needs.roles.has(key) : key !== query.permission) continue;
    if (type === 'deny') return Decision.deny({ matched: [{ type, key }] });
    if (!matched.some((one) => one.type === type && one.key === key)) matched.push({ type, key });
  }
  if (matched.length === 0) return NO_GRANT;
  return aalSatisfies(query.currentAal, needs.aal)
    ? Decision.allow({ matched })
    : Decision.stepUp({ matched, requiredAal: needs.aal });
}
