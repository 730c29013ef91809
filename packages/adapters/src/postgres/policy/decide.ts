// Decides a batch of queries from one statement.
import { aalSatisfies, Decision, type DecisionMatch, type DecisionQuery } from 'iam-contracts';
import type { Needs } from './catalog.js';
import type { PolicySetup } from './setup.js';
import { RESOURCE, rulesOf } from './table.js';

/** One subject in one tenant, and the resources that a batch asks about. `''` stands for none. */
interface Holder {
  readonly subject: string;
  readonly tenant: string;
  readonly resources: Set<string>;
}

type Row = readonly [
  holder: number,
  resource: string | null,
  application: string | null,
  type: string,
  key: string,
];

/** A rule whose key the catalog has lost grants nothing. */
const UNKNOWN = Decision.deny({ explanation: ['the catalog has no such permission'] });
const NO_GRANT = Decision.deny({ explanation: ['no rule covers the query'] });

export function deciderOn(setup: PolicySetup): (queries: readonly DecisionQuery[]) => Promise<Decision[]> {
  const { database, catalog } = setup;
  const select = (holder: string): string =>
    `SELECT json_build_array(${holder}, resource, application_key, type, key)::text AS json`;
  // The cast cuts each resource as the index does.
  const rules = (subject: string, tenant: string, resources: string): string =>
    rulesOf(setup, subject, tenant, `${RESOURCE} = ANY (${resources}::varchar(256)[])`);
  const forOne = `${select('0')} FROM (${rules('$3', '$4', '$5')}) AS rule WHERE key = ANY ($2)`;
  // The offset keeps the planner from joining the whole table.
  const forMany = `${select('n')} FROM json_to_recordset($3) AS holder (n int, who text, tenant text, resources text[]),
    LATERAL (${rules('who', 'tenant', 'resources')} OFFSET 0) AS rule WHERE key = ANY ($2)`;

  function read(keys: string[], holders: Holder[]): Promise<Row[]> {
    const asked = holders.map(({ subject, tenant, resources }, n) => ({
      n,
      who: subject,
      tenant,
      resources: [...resources],
    }));
    const [only] = asked;
    return only && asked.length === 1
      ? database.ask(forOne, keys, only.who, only.tenant, only.resources)
      : database.ask(forMany, keys, JSON.stringify(asked));
  }

  return async (queries) => {
    const keys = new Set<string>();
    for (const permission of new Set(queries.map((query) => query.permission))) {
      keys.add(permission);
      for (const role of catalog.permissions.get(permission)?.roles ?? []) keys.add(role);
    }
    const { holders, indexes } = holdersOf(queries);
    const byPlace = new Map<string, Row[]>();
    for (const row of await read([...keys], holders)) {
      const place = `${row[0]} ${row[1] ?? ''}`;
      if (byPlace.get(place)?.push(row) === undefined) byPlace.set(place, [row]);
    }
    return queries.map((query, at) => {
      const rows = [...new Set(['', resourceOf(query)])].flatMap(
        (on) => byPlace.get(`${String(indexes[at])} ${on}`) ?? [],
      );
      return decide(query, catalog.permissions.get(query.permission), rows);
    });
  };
}

/** Returns the distinct holders, and for each query the index of its own. */
function holdersOf(queries: readonly DecisionQuery[]): { holders: Holder[]; indexes: number[] } {
  const holders: Holder[] = [];
  const seen = new Map<string, number>();
  const indexes = queries.map((query) => {
    const [subject, tenant] = [String(query.subject), query.organizationId ?? ''];
    const index =
      seen.get(`${subject}\n${tenant}`) ?? holders.push({ subject, tenant, resources: new Set(['']) }) - 1;
    seen.set(`${subject}\n${tenant}`, index);
    holders[index]?.resources.add(resourceOf(query));
    return index;
  });
  return { holders, indexes };
}

function resourceOf({ resource }: DecisionQuery): string {
  return resource?.toString() ?? '';
}

function decide(query: DecisionQuery, needs: Needs | undefined, rows: readonly Row[]): Decision {
  if (needs === undefined) return UNKNOWN;
  const matched: DecisionMatch[] = [];
  for (const [, , application, type, key] of rows) {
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
