import { aUrl } from './options.js';

export interface JsonRequest {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** With a body, the request is a POST. */
  readonly body?: object;
  readonly timeoutMs: number;
}

const MAX_BYTES = 4 * 1024 * 1024;

/** `fetch` rejects a URL with a password, and a path cannot be added after a query. */
export const aBaseUrl = aUrl(
  ['https', 'http'],
  ', without a password, a query or a fragment',
  ({ origin, pathname, href }) => href === origin + pathname,
);

export function urlOf(base: string, path: string): string {
  return `${base.replace(/\/+$/, '')}/${path}`;
}

/** Returns the parsed body of an HTTP 200 response. Its errors have the cause as their `name`, and hold no credential. */
export async function fetchJson({ url, headers, body, timeoutMs }: JsonRequest): Promise<unknown> {
  try {
    const response = await fetch(url, {
      headers: {
        ...headers,
        ...(body && { 'content-type': 'application/json' }),
        accept: 'application/json',
      },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutMs),
    });
    const text = await textOf(response);
    // A deny is HTTP 200 too. Any other status is a failure, whatever its body says.
    if (response.status !== 200) throw failure(`HTTP ${response.status}`);
    return JSON.parse(text);
  } catch (error) {
    // A message of `fetch` can repeat the address or a header.
    const { name, cause } = error as Error & { cause?: { code?: unknown } };
    throw failure(typeof cause?.code === 'string' ? cause.code : name);
  }
}

async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_BYTES) throw failure('an answer over 4 MiB');
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function failure(name: string): Error {
  return Object.assign(new Error('the request failed'), { name });
}
