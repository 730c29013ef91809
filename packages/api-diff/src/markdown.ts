import { KINDS } from './compare/changes.js';
import type { Finding, Report } from './report.js';

/** Changes that one edit explains. */
type Cause = readonly [Finding, ...Finding[]];

const BLIND_SPOT = 'This compares types and the text of rules, not behaviour.';
// A comment on GitHub may have 65,536 characters.
const ROOM = { table: 15_000, sections: 44_000 };
const MAX_PLACES = 8;
const MAX_LINES = 12;
const MAX_WIDTH = 300;

/** The report as Markdown that fits a pull request's comment. The breaks come first, so they are the last to be left out. */
export function toMarkdown(report: Report): string {
  const { bump, changes } = report;
  const causes = causesOf(changes);
  const sections = fitting(causes.map(section), ROOM.sections);
  const missing = causes.slice(sections.length).flat();
  const breaks = missing.filter((one) => one.breaksCallers || one.breaksImplementors).length;
  return [
    `## API diff: ${bump === 'none' ? 'the same types and rules' : verdict(report)}`,
    `Version bump needed: **${bump}**.`,
    ...(causes.length > 1 ? [table(causes)] : []),
    ...sections,
    ...(missing.length > 0
      ? [
          `There is no room for ${missing.length} more changes, of which ${breaks} break. \`--json\` lists them all.`,
        ]
      : []),
    BLIND_SPOT,
  ].join('\n\n');
}

function causesOf(changes: readonly Finding[]): Cause[] {
  const causes = new Map<string, [Finding, ...Finding[]]>();
  for (const change of changes) {
    const key = JSON.stringify([change.id, verdict(change), change.warnings, editOf(change)]);
    if (causes.get(key)?.push(change) === undefined) causes.set(key, [change]);
  }
  return [...causes.values()];
}

/** The words that a change removes and adds, without those around them. */
function editOf({ before, after }: Finding): string[][] {
  const wordsOf = (text: string | null): string[] => text?.match(/\w+|\S/g) ?? [];
  const [old, next] = [wordsOf(before), wordsOf(after)];
  while (old.length > 0 && old.at(-1) === next.at(-1)) for (const words of [old, next]) words.pop();
  const start = old.findIndex((word, index) => word !== next[index]);
  return [old, next].map((words) => words.slice(start < 0 ? old.length : start));
}

function fitting(parts: readonly string[], room: number): string[] {
  let used = 0;
  return parts.filter((part) => (used += part.length + 2) <= room);
}

function verdict({ breaksCallers, breaksImplementors }: Report | Finding): string {
  const broken = [...(breaksCallers ? ['callers'] : []), ...(breaksImplementors ? ['implementors'] : [])];
  if (broken.length === 0) return 'no break';
  return `breaks ${broken.join(' and ')}`;
}

function placesOf(cause: Cause): string[] {
  return [...new Set(cause.flatMap(({ path, entry, alsoAt }) => [path || entry, ...alsoAt]))].map(
    (place) => `\`${cut(place)}\``,
  );
}

function table(causes: readonly Cause[]): string {
  const rows = causes.map((cause) => {
    const [first = '', ...others] = placesOf(cause);
    return [
      others.length > 0 ? `${first} and ${others.length} more` : first,
      KINDS[cause[0].id].says,
      verdict(cause[0]),
    ];
  });
  const lines = [['Where', 'What', 'Verdict'], ['---', '---', '---'], ...rows].map(
    (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`,
  );
  return fitting(lines, ROOM.table).join('\n');
}

function section(cause: Cause): string {
  const [{ id, entry, before, after, warnings }] = cause;
  const [first = '', ...others] = placesOf(cause);
  const lines = diffOf(before, after);
  return [
    `### ${first}: ${verdict(cause[0])}`,
    `${KINDS[id].says} (\`${id}\`), in \`${entry}\`.`,
    ...(lines.length > 0 ? [['```diff', ...lines, '```'].join('\n')] : []),
    ...(others.length > 0 ? [`It also shows at ${some(others, MAX_PLACES).join(', ')}.`] : []),
    ...warnings.map((warning) => `> Warning: ${warning.replaceAll('\n', '\n> ')}`),
  ].join('\n\n');
}

/** A long declaration is shown from just before its first difference. */
function diffOf(before: string | null, after: string | null): string[] {
  let same = 0;
  while (before?.[same] !== undefined && before[same] === after?.[same]) same++;
  const from = same > MAX_WIDTH - 100 ? same - 100 : 0;
  const signed = (sign: string, text: string | null): string[] =>
    some(text?.slice(from).split('\n') ?? [], MAX_LINES).map(
      (line) => `${sign} ${from > 0 ? '…' : ''}${cut(line)}`,
    );
  return [...signed('-', before), ...signed('+', after)];
}

function some(items: readonly string[], limit: number): readonly string[] {
  return items.length > limit ? [...items.slice(0, limit), `and ${items.length - limit} more`] : items;
}

function cut(text: string): string {
  return text.length > MAX_WIDTH ? `${text.slice(0, MAX_WIDTH)}…` : text;
}
