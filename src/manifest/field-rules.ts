import type { DocumentReader } from '../internal/documents/document.js';
import { show } from '../internal/errors/describe.js';
import { refuse, type Path } from '../internal/errors/refuse.js';
import { didYouMean } from '../internal/errors/suggest.js';
import { readMap } from '../internal/values/read-container.js';
import { readString } from '../internal/values/read-text.js';
import { KEY, MAX_KEY_LENGTH, toKey } from './keys.js';

export function readKey(value: unknown, { path }: DocumentReader): string {
  const isText = typeof value === 'string';
  if (isText && value.length > MAX_KEY_LENGTH) {
    refuse(path, `a key of at most ${MAX_KEY_LENGTH} characters`, show(value), 'limit_exceeded');
  }
  if (isText && KEY.test(value)) return value;
  const hint = isText ? didYouMean(value, [toKey(value)]) : '';
  return refuse(path, 'a key (a lower-case letter, then a-z, 0-9, _, . or -)', show(value) + hint);
}

export function readText(value: unknown, { path }: DocumentReader): string {
  checkUnicode(value, path);
  return readString(value, path);
}

export function readAppName(value: unknown, reader: DocumentReader): string {
  return readText(value, reader) || refuse(reader.path, 'a name', 'an empty string');
}

export function readDays(value: unknown, { path }: DocumentReader): unknown {
  return Number.isSafeInteger(value) && (value as number) >= 1
    ? value
    : refuse(path, 'an integer from 1', show(value));
}

export function readJson(value: unknown, reader: DocumentReader): unknown {
  return reader.json(value, (part, path) => {
    checkUnicode(part, path);
    checkUnicode(path.at(-1), path);
  });
}

export function readJsonObject(value: unknown, reader: DocumentReader): unknown {
  return readJson(readMap(value, reader.path), reader);
}

const ADDRESS = /^(https?):\/\/(?:[^/?#@[\]]*@)?([^/?#@:[\]]+|\[[\da-f:.]+\])(?::(\d{0,5}))?(?:[/?#]|$)/i;
const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])$/i;
// A browser and the server read a backslash or a blank differently, and could reach different hosts.
// eslint-disable-next-line no-control-regex
const UNSAFE = /[*\\\s\x00-\x1f\x7f]/;

export function readRedirectUri(value: unknown, reader: DocumentReader): string {
  const uri = readText(value, reader);
  if (UNSAFE.test(uri))
    refuse(reader.path, 'an address with no wildcard (*), backslash or white space', show(uri));
  const [, scheme = '', host = '', port = ''] = ADDRESS.exec(uri) ?? [];
  if ((scheme.toLowerCase() === 'https' || LOOPBACK.test(host)) && Number(port) <= 65_535) return uri;
  return refuse(reader.path, 'https:// with a host, or http:// to localhost, 127.0.0.1 or [::1]', show(uri));
}

const LONE_SURROGATE = /\p{Cs}/u;

/** PHP refuses a whole document for one half of a surrogate pair. */
function checkUnicode(value: unknown, path: Path): void {
  if (typeof value === 'string' && LONE_SURROGATE.test(value))
    refuse(path, 'Unicode text', 'half of a surrogate pair');
}
