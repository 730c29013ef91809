import { escapeCharacter } from '../internal/errors/describe.js';
import { ROOT } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';
import { readItems, readRequiredItems } from '../internal/values/read-items.js';
import { optional } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { byCode, type Finding } from './findings.js';

const CAVEAT =
  'Unless you gave a `riskOf` of your own, risk comes from English verbs only. Read the other permissions for what is destructive.';

/** One item of a section's list. */
type Line = Pick<Finding, 'names' | 'keys' | 'teams'>;

/**
 * Returns findings as a Markdown report: a count of each kind, and then a section for each, with the most
 * important first. Names from the inventory are escaped, so they cannot inject Markdown or HTML.
 *
 * @throws A `ContractError` if a finding is malformed.
 */
export function formatFindings(findings: readonly Finding[]): string {
  const sections = [...byCode(readRequiredItems(findings, 'findings', readFinding))];
  const counts = sections.map(
    ([code, section]) => `- ${inert(code)}: ${new Set(section.flatMap(subjectsOf)).size || 'see below'}`,
  );
  const parts = sections.flatMap(([code, section]) => [
    `## ${inert(code)}`,
    escape(section[0]?.message ?? ''),
    linesOf(section).map(formatLine).join('\n'),
  ]);
  const summary =
    sections.length > 0
      ? `Names to review, the weightiest kind first:\n\n${counts.join('\n')}`
      : 'No findings.';
  return `${['# Manifest review', summary, CAVEAT, ...parts].filter(Boolean).join('\n\n')}\n`;
}

function readFinding(value: unknown): Finding {
  const { code, message, names, keys, teams } = readRecord(value, ROOT);
  const copy = {
    code: readString(code, 'code'),
    message: readString(message, 'message'),
    names: readRequiredItems(names, 'names', readString),
    keys: readRequiredItems(keys, 'keys', readString),
    teams: readItems(teams, 'teams', (team, place) => optional(readString, team, place)),
  };
  // Our own findings cannot change, and a second copy of them all might not fit in the heap.
  const isFixed = Object.isFrozen(value) && teams === undefined && [names, keys].every(Array.isArray);
  return isFixed ? (value as Finding) : copy;
}

/** What a finding is about: its names, or its keys when it has no name. */
function subjectsOf({ names, keys }: Finding): readonly string[] {
  return names.length > 0 ? names : keys;
}

/**
 * A finding with teams, or with several names and several keys, is one line: spread over its names, it would take quadratic
 * memory. Of the others, the names that lead to the same keys share a line.
 */
function linesOf(section: readonly Finding[]): Line[] {
  const whole: Line[] = [];
  const keysByName = new Map<string, Set<string>>();
  for (const one of section) {
    const { names, keys, teams = [] } = one;
    if (teams.length > 0 || (names.length > 1 && keys.length > 1)) {
      whole.push(one);
      continue;
    }
    for (const name of subjectsOf(one)) {
      const known = keysByName.get(name) ?? new Set();
      keysByName.set(name, known);
      for (const key of names.length > 0 ? keys : []) known.add(key);
    }
  }
  const lines = new Map<string, { readonly names: string[]; readonly keys: string[] }>();
  for (const [name, [...keys]] of keysByName) {
    const id = JSON.stringify(keys.length > 0 ? keys : name);
    const line = lines.get(id) ?? { names: [], keys };
    lines.set(id, line);
    line.names.push(name);
  }
  return [...whole, ...lines.values()];
}

/** A lone key that is also one of the names is not said again. */
function formatLine({ names, keys, teams = [] }: Line): string {
  const isRepeated = keys.length === 1 && names.includes(keys[0] ?? '');
  const sides = [names, isRepeated ? [] : keys].filter((side) => side.length > 0);
  const where = teams.map((team) => (team === null ? 'none' : inert(team))).join(', ');
  return `- ${sides.map((side) => side.map(inert).join(', ')).join(' → ')}${where && ` (teams: ${where})`}`;
}

/** Quotes show a blank name, or the blanks around one. */
function inert(text: string): string {
  return `\`${/^\S(.*\S)?$/s.test(text) ? escape(text) : `"${escape(text)}"`}\``;
}

// What could end a code span or a line, hide text, or start a tag or a link where code spans are not honoured.
const ACTIVE = /[`\p{C}\u2028\u2029]|<(?=[a-z/!?])|(?<=\])\(/giu;

function escape(text: string): string {
  return text.replace(ACTIVE, escapeCharacter);
}
