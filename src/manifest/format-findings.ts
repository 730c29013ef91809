import { inOrder, type Finding } from './findings.js';

const CAVEAT =
  'Unless you gave a `riskOf` of your own, risk comes from English verbs only. Read the other permissions for what is destructive.';

/** The findings of one kind. */
interface Section {
  readonly message: string;
  /** Each name, with the keys and teams of every finding that has it. */
  readonly names: Map<string, { readonly keys: Set<string>; readonly teams: Set<string | null> }>;
}

/**
 * Renders findings as Markdown: a count of each kind, then a section for each, the weightiest first. A name stands once
 * in a section, in a code span that it cannot leave.
 */
export function formatFindings(findings: readonly Finding[]): string {
  const sections = [...sectionsOf(findings)];
  const counts = sections.map(([code, { names }]) => `- ${inert(code)}: ${names.size || 'see below'}`);
  const parts = sections.flatMap(([code, section]) => [
    `## ${inert(code)}`,
    escape(section.message),
    linesOf(section).join('\n'),
  ]);
  const summary =
    sections.length > 0
      ? `Names to review, the weightiest kind first:\n\n${counts.join('\n')}`
      : 'No findings.';
  return `${['# Manifest review', summary, CAVEAT, ...parts].filter(Boolean).join('\n\n')}\n`;
}

function sectionsOf(findings: readonly Finding[]): ReadonlyMap<string, Section> {
  const sections = new Map<string, Section>();
  for (const { code, message, names, keys, teams = [] } of inOrder(findings)) {
    const section: Section = sections.get(code) ?? { message, names: new Map() };
    sections.set(code, section);
    for (const name of names.length > 0 ? names : keys) {
      const about = section.names.get(name) ?? { keys: new Set(), teams: new Set() };
      section.names.set(name, about);
      for (const key of names.length > 0 ? keys : []) about.keys.add(key);
      for (const team of teams) about.teams.add(team);
    }
  }
  return sections;
}

/** Names that lead to the same keys share a line. A key that is also a name there is not said again. */
function linesOf(section: Section): string[] {
  const lines = new Map<string, { readonly names: string[]; keys: string[]; readonly teams: string }>();
  for (const [name, about] of section.names) {
    const keys = [...about.keys];
    const teams = [...about.teams].map((team) => (team === null ? 'none' : inert(team))).join(', ');
    const id = JSON.stringify(keys.length > 0 ? [keys, teams] : name);
    const line = lines.get(id) ?? { names: [], keys, teams };
    lines.set(id, line);
    line.names.push(name);
    if (keys.length === 1 && keys[0] === name) line.keys = [];
  }
  return [...lines.values()].map(({ names, keys, teams }) => {
    const sides = [names, keys].filter((side) => side.length > 0).map((side) => side.map(inert).join(', '));
    return `- ${sides.join(' → ')}${teams && ` (teams: ${teams})`}`;
  });
}

/** Quotes show a blank name, or the blanks around one. */
function inert(text: string): string {
  return `\`${/^\S(.*\S)?$/s.test(text) ? escape(text) : `"${escape(text)}"`}\``;
}

// What could end a code span or a line, hide text, or start a tag or a link where code spans are not honoured.
const ACTIVE = /[`\p{C}\u2028\u2029]|<(?=[a-z/!?])|(?<=\])\(/giu;

function escape(text: string): string {
  return text.replace(ACTIVE, (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`);
}
