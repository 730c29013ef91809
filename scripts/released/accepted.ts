import { existsSync, readFileSync } from 'node:fs';

export const ACCEPTED = '.ci/accepted-differences.json';

/** A difference from the release that is no break. docs/versioning.md has the format. */
export interface Accepted {
  readonly kind: 'test' | 'change';
  readonly name: string;
  readonly why: string;
  /** For a test: how its failure starts, so that it stays on guard against any other. */
  readonly failure: string;
  /** For a false alarm: the file of the program that disproves it. */
  readonly consumer: string | null;
}

/** The key that each reason needs besides `why`. */
const EVIDENCE: ReadonlyMap<unknown, readonly string[]> = new Map([
  ['corrected-result', ['changelog']],
  ['never-promised', []],
  ['false-alarm', ['consumer']],
]);

export function readAccepted(): Accepted[] {
  let entries: unknown;
  try {
    entries = JSON.parse(readFileSync(ACCEPTED, 'utf8'));
  } catch (cause) {
    throw new Error(`${ACCEPTED}: ${(cause as Error).message}`, { cause });
  }
  if (!Array.isArray(entries)) throw new Error(`${ACCEPTED}: expected a list`);
  return entries.map((entry: unknown, index) => {
    const fields = { ...(entry as Readonly<Record<string, string | undefined>>) };
    const kind = 'change' in fields ? 'change' : 'test';
    const fault = faultOf(fields, kind);
    if (fault !== null) throw new Error(`${ACCEPTED}, entry ${index + 1}: ${fault}`);
    return {
      kind,
      name: fields[kind] ?? '',
      why: fields.why ?? '',
      failure: fields.failure ?? '',
      consumer: fields.consumer ?? null,
    };
  });
}

function faultOf(
  fields: Readonly<Record<string, string | undefined>>,
  kind: Accepted['kind'],
): string | null {
  const { reason, changelog, consumer } = fields;
  const evidence = EVIDENCE.get(reason);
  if (evidence === undefined) return `the reason must be one of ${[...EVIDENCE.keys()].join(', ')}`;
  if (kind === 'change' && reason === 'never-promised') return 'every released type was promised';
  const keys = [
    kind,
    'reason',
    'why',
    ...evidence,
    ...(kind === 'test' && 'failure' in fields ? ['failure'] : []),
  ];
  const isText = (key: string): boolean => typeof fields[key] === 'string' && fields[key].trim() !== '';
  if (Object.keys(fields).length !== keys.length || !keys.every(isText))
    return `expected exactly the texts ${keys.join(', ')}`;
  const oneLine = (text: string): string => text.replace(/\s+/g, ' ');
  if (changelog && !oneLine(readFileSync('CHANGELOG.md', 'utf8')).includes(oneLine(changelog)))
    return `CHANGELOG.md does not say "${changelog}"`;
  return consumer && !existsSync(consumer) ? `there is no file ${consumer}` : null;
}

/** A line for each entry that does not name exactly one of the differences that were found. */
export function staleEntries(entries: readonly Accepted[], found: readonly string[]): string[] {
  return entries.flatMap(({ kind, name }) => {
    const { length } = found.filter((one) => one === name);
    return length === 1
      ? []
      : [`${ACCEPTED} accepts the ${kind} "${name}", which matches ${length} differences`];
  });
}
