import { KINDS } from './compare/changes.js';
import type { Finding, Report } from './report.js';

const BLIND_SPOT = 'This compares types and the text of rules, not behaviour.';

/** The report as Markdown for a pull request. */
export function toMarkdown(report: Report): string {
  const { bump, changes } = report;
  return [
    `## API diff: ${bump === 'none' ? 'the same types and rules' : verdict(report)}`,
    `Version bump needed: **${bump}**.`,
    ...(changes.length > 1 ? [table(changes)] : []),
    ...changes.map(section),
    BLIND_SPOT,
  ].join('\n\n');
}

function verdict({ breaksCallers, breaksImplementors }: Report | Finding): string {
  const broken = [...(breaksCallers ? ['callers'] : []), ...(breaksImplementors ? ['implementors'] : [])];
  if (broken.length === 0) return 'no break';
  return `breaks ${broken.join(' and ')}`;
}

function table(changes: readonly Finding[]): string {
  const rows = changes.map((change) => [
    `\`${change.path || change.entry}\``,
    KINDS[change.id].says,
    verdict(change),
  ]);
  return [['Where', 'What', 'Verdict'], ['---', '---', '---'], ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

function section(change: Finding): string {
  const { id, entry, path, before, after, warnings, alsoAt } = change;
  const signed = (sign: string, text: string | null): string[] =>
    text?.split('\n').map((line) => `${sign} ${line}`) ?? [];
  const lines = [...signed('-', before), ...signed('+', after)];
  return [
    `### \`${path || entry}\`: ${verdict(change)}`,
    `${KINDS[id].says} (\`${id}\`), in \`${entry}\`.`,
    ...(lines.length > 0 ? [['```diff', ...lines, '```'].join('\n')] : []),
    ...(alsoAt.length > 0 ? [`It also shows at ${alsoAt.map((other) => `\`${other}\``).join(', ')}.`] : []),
    ...warnings.map((warning) => `> Warning: ${warning}`),
  ].join('\n\n');
}
