import type { Finding } from './findings.js';

/** Renders findings as Markdown, with one section for each kind. Names stand in code spans, and cannot leave them. */
export function formatFindings(findings: readonly Finding[]): string {
  const sections = new Map<string, string[]>();
  for (const { code, message, names, keys } of findings) {
    const lines = sections.get(code) ?? [`## ${inert(code)}`, '', escape(message), ''];
    const sides = [names, keys].filter((side) => side.length > 0).map((side) => side.map(inert).join(', '));
    if (sides.length > 0) lines.push(`- ${sides.join(' → ')}`);
    sections.set(code, lines);
  }
  const body = [...sections.values()].map((lines) => lines.join('\n').trimEnd()).join('\n\n');
  return `# Manifest review\n\n${body || 'Nothing needs review.'}\n`;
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
