import { isBreak, type Change } from './compare/changes.js';

/** One change in the source, however many exports show it. */
export interface Finding extends Omit<Change, 'origin' | 'inherited'> {
  /** The other paths at which it shows. */
  readonly alsoAt: readonly string[];
  /** Why this break does not count, from the file of accepted differences. */
  readonly accepted: string | null;
}

/** The verdict on a whole comparison. */
export interface Report {
  readonly breaksCallers: boolean;
  readonly breaksImplementors: boolean;
  readonly bump: 'major' | 'minor' | 'none';
  readonly changes: readonly Finding[];
}

/** How the file of accepted differences names a change. */
export function nameOf({ id, entry, path }: Pick<Change, 'id' | 'entry' | 'path'>): string {
  return `${id} ${entry} ${path}`.trim();
}

/** Sums the changes up, with the breaks first. `accepted` has the reasons of accepted breaks, by name. */
export function summarize(
  changes: readonly Change[],
  accepted: ReadonlyMap<string, string> = new Map(),
): Report {
  const findings = groupByOrigin(changes).map(([{ origin, inherited, ...first }, ...others]): Finding => {
    const verdict = {
      breaksCallers: [first, ...others].some((one) => one.breaksCallers),
      breaksImplementors: [first, ...others].some((one) => one.breaksImplementors),
    };
    return {
      ...first,
      ...verdict,
      alsoAt: [...new Set(others.map(({ path }) => path))].filter((path) => path !== first.path),
      accepted: isBreak(verdict) ? (accepted.get(nameOf(first)) ?? null) : null,
    };
  });
  const breaks = findings.filter((finding) => isBreak(finding) && finding.accepted === null);
  const withoutBreak = findings.length > 0 ? 'minor' : 'none';
  return {
    breaksCallers: breaks.some((change) => change.breaksCallers),
    breaksImplementors: breaks.some((change) => change.breaksImplementors),
    bump: breaks.length > 0 ? 'major' : withoutBreak,
    changes: [...breaks, ...findings.filter((finding) => !breaks.includes(finding))],
  };
}

/** Each group starts with the site that declares the member, if that is exported. */
function groupByOrigin(changes: readonly Change[]): [Change, ...Change[]][] {
  const groups = new Map<string, [Change, ...Change[]]>();
  for (const change of changes) {
    const key = JSON.stringify([change.id, change.origin, change.before, change.after]);
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [change]);
    else if (group[0].inherited && !change.inherited) group.unshift(change);
    else group.push(change);
  }
  return [...groups.values()];
}
