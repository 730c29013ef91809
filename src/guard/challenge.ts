// Writes the header `WWW-Authenticate` of RFC 6750 and RFC 9470. Only what these patterns accept gets into it.
import { show } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';

// Printable ASCII without a quote or a backslash. An item of a list has no space either.
const REALM = /^[ !#-[\]-~]+$/;
const ITEM = /^[!#-[\]-~]+$/;

export function readRealm(value: unknown, place: Place): string {
  return typeof value === 'string' && REALM.test(value)
    ? value
    : refuse(place, 'printable ASCII with no quote or backslash', show(value));
}

/** Reads an `acr` value or a scope. */
export function readItem(value: unknown, place: Place): string {
  return typeof value === 'string' && ITEM.test(value)
    ? value
    : refuse(place, 'printable ASCII with no space, quote or backslash', show(value));
}

export function readUrl(value: unknown, place: Place): string {
  return typeof value === 'string' && /^https?:\/\/[^/]/.test(value) && ITEM.test(value)
    ? value
    : refuse(place, 'an http or https URL, with no space, quote or backslash', show(value));
}

/** Adds parameters to a challenge. Each is a list of items. An item that cannot be written is left out, and so is a parameter with none. */
export function challenge(start: string, parameters: Readonly<Record<string, readonly string[]>>): string {
  let header = start;
  for (const [name, items] of Object.entries(parameters)) {
    const value = [...new Set(items)].filter((item) => ITEM.test(item)).join(' ');
    if (value !== '') header += `, ${name}="${value}"`;
  }
  return header;
}
