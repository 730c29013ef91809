import { isBreak, type Change } from './compare/changes.js';

/** One change in the source, however many exports show it. */
export interface Finding extends Omit<Change, 'origin' | 'inherited'> {
  /** The other paths at which it shows. */
  readonly alsoAt: readonly string[];
}

/** The verdict on a whole comparison. */
export interface Report {
  readonly breaksCallers: boolean;
  readonly breaksImplementors: boolean;
  readonly bump: 'major' | 'minor' | 'none';
  readonly changes: readonly Finding[];
}

/** Returns one finding for each place in the source that changed. */
export function findingsOf(changes: readonly Change[]): Finding[] {
  return groupByOrigin(changes).map(([{ origin, inherited, ...first }, ...others]) =>
    merged({ ...first, alsoAt: [] }, others),
  );
}

/** Sums the changes up, with the breaks first. */
export function summarize(changes: readonly Change[]): Report {
  const all = findingsOf(changes);
  // A new compiler or setting drops `| undefined` everywhere at once.
  const droppedIn = (entry: string): Finding[] =>
    all.filter((one) => one.id === 'undefined-removed' && one.entry === entry);
  const findings = all.flatMap((finding) => {
    if (finding.id !== 'undefined-removed') return finding;
    const [first, ...others] = droppedIn(finding.entry);
    return first === finding ? merged(finding, others) : [];
  });
  const breaks = findings.filter(isBreak);
  const withoutBreak = findings.length > 0 ? 'minor' : 'none';
  return {
    breaksCallers: breaks.some((change) => change.breaksCallers),
    breaksImplementors: breaks.some((change) => change.breaksImplementors),
    bump: breaks.length > 0 ? 'major' : withoutBreak,
    changes: [...breaks, ...findings.filter((finding) => !breaks.includes(finding))],
  };
}

function merged(first: Finding, others: readonly (Change | Finding)[]): Finding {
  const paths = others.flatMap((one) => [one.path, ...('alsoAt' in one ? one.alsoAt : [])]);
  return {
    ...first,
    breaksCallers: [first, ...others].some((one) => one.breaksCallers),
    breaksImplementors: [first, ...others].some((one) => one.breaksImplementors),
    alsoAt: [...new Set([...first.alsoAt, ...paths])].filter((path) => path !== first.path),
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
