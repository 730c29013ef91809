import { idOf, type RoleRow } from './inventory-rows.js';

const NOT_A_TEAM = /^(id|uuid|ulid|name|guard|guard_name)$|_at$|^(created|updated|deleted)_by/;
const LIKE_A_TEAM = /_(id|uuid|ulid)$|[a-z](Id|ID)$|^(team|tenant|org|company|workspace|account|owne[dr])/;
// A table has a few dozen columns at most. This keeps the work linear for one that has thousands.
const MAX_COLUMNS = 100;

/** Returns what reads a role's team. Spatie's config names that column, and an inventory does not say which it is. */
export function teamReader(roles: readonly RoleRow[]): (role: RoleRow) => string | null {
  const column = teamColumn(roles);
  return ({ columns }) => (column === undefined ? null : idOf(columns[column]));
}

/**
 * Spatie lets two roles share a name and a guard only in different teams, so the team's column is the one that tells such rows
 * apart. Among equals a foreign key or a team-like name wins, and then the column with the fewest values, since a team has several roles.
 */
function teamColumn(roles: readonly RoleRow[]): string | undefined {
  const filled = new Set(
    roles.flatMap(({ columns }) => Object.keys(columns).filter((key) => idOf(columns[key]) !== null)),
  );
  if (filled.has('team_id')) return 'team_id';
  const count = (partsOf: (role: RoleRow) => unknown): number =>
    new Set(roles.map((role) => JSON.stringify(partsOf(role)))).size;
  const names = count(({ name, guard }) => [name, guard]);
  const [best] = [...filled]
    .filter((key) => !NOT_A_TEAM.test(key))
    .slice(0, MAX_COLUMNS)
    .map((key) => ({
      key,
      separated: count(({ name, guard, columns }) => [name, guard, idOf(columns[key])]) - names,
      isLikely: Number(LIKE_A_TEAM.test(key)),
      values: count(({ columns }) => idOf(columns[key])),
    }))
    .filter(({ separated, isLikely }) => separated + isLikely > 0)
    .sort((a, b) => b.separated - a.separated || b.isLikely - a.isLikely || a.values - b.values);
  return best?.key;
}
