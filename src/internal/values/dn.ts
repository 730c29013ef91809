import { trimAscii } from './ascii.js';

/** A distinguished name, reduced so that equal names are equal text. */
export interface Dn {
  /** Its relative names, from the leaf to the root. */
  readonly rdns: readonly string[];
  /** The value of its first relative name, when that is one CN and nothing else. */
  readonly cn: string | null;
}

// RFC 4514, section 3, with the blanks that people put around separators. A value is hex after `#`, or text.
const ATTRIBUTE =
  // eslint-disable-next-line no-control-regex
  / *([a-z][a-z\d-]*|\d+(?:\.\d+)+) *= *(?![ ])(?:#((?:[\da-f]{2})+) *|(?!#)((?:[^\x00"+,;<>\\]|\\[ "#+,;<=>\\]|\\[\da-f]{2})*))([+,]|$)/iy;

/** The other names of the attribute types that RFC 4514 lists. */
const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    cn: ['2.5.4.3', 'commonname'],
    l: ['2.5.4.7', 'localityname'],
    st: ['2.5.4.8', 'stateorprovincename'],
    o: ['2.5.4.10', 'organizationname'],
    ou: ['2.5.4.11', 'organizationalunitname'],
    c: ['2.5.4.6', 'countryname'],
    street: ['2.5.4.9', 'streetaddress'],
    dc: ['0.9.2342.19200300.100.1.25', 'domaincomponent'],
    uid: ['0.9.2342.19200300.100.1.1', 'userid'],
  }).flatMap(([type, aliases]) => aliases.map((alias) => [alias, type] as const)),
);

/** Parses a DN. A malformed one gives `null`. */
export function parseDn(text: string): Dn | null {
  const pattern = new RegExp(ATTRIBUTE);
  const rdns: string[] = [];
  let attributes: string[] = [];
  let cn: string | null = null;
  for (;;) {
    const [, name, hex, escaped = '', separator] = pattern.exec(text) ?? [];
    const value = unescape(escaped);
    if (name === undefined || value === null) return null;
    const type = ALIASES.get(name.toLowerCase()) ?? name.toLowerCase();
    attributes.push(`${type}=${hex?.toLowerCase() ?? JSON.stringify(value)}`);
    if (separator === '+') continue;
    if (rdns.length === 0 && attributes.length === 1 && type === 'cn' && hex === undefined) cn = value;
    rdns.push(attributes.sort().join('+'));
    if (separator === '') return { rdns, cn };
    attributes = [];
  }
}

/** True when `dn` lies below `base`, at any depth. */
export function isBelow(dn: Dn, base: Dn): boolean {
  const depth = dn.rdns.length - base.rdns.length;
  return depth > 0 && base.rdns.every((rdn, index) => rdn === dn.rdns[depth + index]);
}

/** A group's name is a DN, well formed or not, when it has an equals sign. Any other is a short name. */
export function shortName(group: string): string | null {
  return group.includes('=') ? null : foldCase(trimAscii(group));
}

/** Gives a value without its escapes, its trailing blanks or its case; `null` when its bytes are not UTF-8. */
function unescape(escaped: string): string | null {
  if (!escaped.includes('\\') && !escaped.endsWith(' ')) return foldCase(escaped);
  try {
    // As percent-escapes, the hex pairs are decoded and checked by the runtime, and an escaped blank is no blank.
    const encoded = escaped.replace(
      /\\([\da-f]{2})|\\(.)|%/gi,
      (_, pair?: string, special: string = '%') => `%${pair ?? special.charCodeAt(0).toString(16)}`,
    );
    return foldCase(decodeURIComponent(encoded.replace(/(?<! ) +$/, '')));
  } catch {
    return null;
  }
}

/** Ignores case, but leaves a letter that only looks like a capital: the Kelvin sign is no `k`. */
function foldCase(text: string): string {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  return text
    .replace(/[A-Z]+|[^\0-\x7f]/gu, (letters) => {
      const lower = letters.toLowerCase();
      return lower.toUpperCase() === letters ? lower : letters;
    })
    .replaceAll('ς', 'σ');
}
