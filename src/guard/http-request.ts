// Reads what an authenticator needs from a request. A client chooses every header, so none of them is ever an error.
import { ROOT, under } from '../internal/errors/refuse.js';
import { readRecord } from '../internal/values/read-container.js';

/** A Fetch `Request`, Node's `IncomingMessage`, or the request of a framework such as Express or Fastify. */
export interface HttpRequest {
  /** The method, in upper case. */
  readonly method?: string | undefined;
  /** A Fetch `Headers`, or the headers by their names. */
  readonly headers:
    | { readonly get: (name: string) => string | null }
    | Readonly<Record<string, string | readonly string[] | undefined>>;
}

export interface Incoming {
  readonly method: unknown;
  /** Returns a header by its name in lower case, with its repeats joined. */
  readonly header: (name: string) => string | null;
}

/** The most characters of a token, and of a request's cookies. Node itself allows half as many for all headers. */
export const MAX_CREDENTIAL = 32_768;

export function readRequest(request: unknown): Incoming {
  return under('request', readIncoming, request);
}

function readIncoming(request: unknown): Incoming {
  const { method, headers: given } = readRecord(request, ROOT);
  const headers = readRecord(given, 'headers');
  if (typeof headers.get === 'function')
    return { method, header: (name) => (headers as { get: Incoming['header'] }).get(name) ?? null };
  // Some hosts keep the client's letter case, and an `Origin` that was overlooked would let any site in.
  const names = Object.keys(headers);
  return {
    method,
    header(name) {
      const values = names
        .filter((key) => key.length === name.length && key.toLowerCase() === name)
        .flatMap((key) => (headers[key] ?? []) as string | string[]);
      return values.length === 0 ? null : values.join(name === 'cookie' ? '; ' : ', ');
    },
  };
}

/** Returns the bearer token, `null` if the request has none, or an empty string if it has one that is malformed. */
export function bearerToken({ header }: Incoming): string | null {
  const value = header('authorization') ?? '';
  if (value.length > MAX_CREDENTIAL + 'Bearer '.length) return '';
  // A repeated header may have the token in second place.
  if (!/(?:^|,)\s*bearer(?![\w-])/i.test(value)) return null;
  return /^\s*bearer +([!-~]+)\s*$/i.exec(value)?.[1] ?? '';
}
