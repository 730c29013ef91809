import { isBreak, KINDS, type Change } from './changes.js';

/** The verdict on a whole comparison. */
export interface Report {
  readonly breaksCallers: boolean;
  readonly breaksImplementors: boolean;
  readonly bump: 'major' | 'minor' | 'none';
  readonly changes: readonly Change[];
}

/** Sums the changes up, with the breaks first. */
export function summarize(changes: readonly Change[]): Report {
  const breaks = changes.filter(isBreak);
  const withoutBreak = changes.length > 0 ? 'minor' : 'none';
  return {
    breaksCallers: breaks.some((change) => change.breaksCallers),
    breaksImplementors: breaks.some((change) => change.breaksImplementors),
    bump: breaks.length > 0 ? 'major' : withoutBreak,
    changes: [...breaks, ...changes.filter((change) => !isBreak(change))],
  };
}

/** The report as Markdown for a pull request. */
export function toMarkdown(report: Report): string {
  if (report.bump === 'none') return '## API diff: no change\n\nVersion bump needed: **none**.';
  return [
    `## API diff: ${verdict(report)}`,
    `Version bump needed: **${report.bump}**.`,
    ...report.changes.map(section),
  ].join('\n\n');
}

function verdict({ breaksCallers, breaksImplementors }: Report | Change): string {
  if (breaksCallers) return breaksImplementors ? 'breaks callers and implementors' : 'breaks callers';
  return breaksImplementors ? 'breaks implementors' : 'no break';
}

function section(change: Change): string {
  const { id, entry, path, before, after, warnings } = change;
  const lines = [...(before === null ? [] : [`- ${before}`]), ...(after === null ? [] : [`+ ${after}`])];
  return [
    `### \`${path || entry}\`: ${verdict(change)}`,
    `${KINDS[id].says} (\`${id}\`), in \`${entry}\`.`,
    ...(lines.length > 0 ? [['```diff', ...lines, '```'].join('\n')] : []),
    ...warnings.map((warning) => `> Warning: ${warning}`),
  ].join('\n\n');
}
