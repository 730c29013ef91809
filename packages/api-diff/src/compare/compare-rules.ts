import type ts from 'typescript';
import { change, step, type Change, type Site } from './changes.js';

/** The numbered rules in the TSDoc of an export, by id. A rule is a list item that starts with its id. */
export function rulesOf(symbol: ts.Symbol): Map<string, string> {
  const comments = (symbol.declarations ?? []).flatMap(
    (node) => node.getFullText().match(/\/\*\*[^]*?\*\//g) ?? [],
  );
  const items = comments.flatMap((comment) =>
    comment
      .replace(/^\/\*\*|\*\/$|^[ \t]*\*(?!\/)/gm, '')
      .split(/\n\s*(?=- |@|\n)/)
      .map((item) => item.replace(/\s+/g, ' ').trim()),
  );
  return new Map(
    items.flatMap((item) => {
      const [, rule, id] = /^- (([A-Z]+-\d+): .*)/.exec(item) ?? [];
      return rule && id ? [[id, rule]] : [];
    }),
  );
}

/** A rule is as much a part of a contract as a signature, and no type shows it. */
export function compareRules(before: ts.Symbol, after: ts.Symbol, parent: Site): Change[] {
  const [old, next] = [rulesOf(before), rulesOf(after)];
  return [...new Set([...old.keys(), ...next.keys()])].flatMap((id) => {
    const site = { ...step(parent, ` ${id}`), before: old.get(id) ?? null, after: next.get(id) ?? null };
    if (site.before === null) return change('rule-added', site);
    if (site.after === null) return change('rule-removed', site);
    return site.before === site.after ? [] : change('rule-reworded', site);
  });
}
