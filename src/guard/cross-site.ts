// A page on any origin can make a browser send a request with the user's cookie.
import { show } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import type { Incoming } from './http-request.js';

/** As a browser writes it. Any other spelling would never match. */
const ORIGIN = /^(?!https:.*:443$|http:.*:80$)[a-z][a-z\d+.-]*:\/\/(?:[a-z\d._-]+|\[[\da-f:]+\])(?::\d+)?$/;

export function readOrigin(value: unknown, place: Place): string {
  return typeof value === 'string' && ORIGIN.test(value)
    ? value
    : refuse(
        place,
        'an origin such as https://shop.example, in lower case, with no path or default port',
        show(value),
      );
}

/** Whether the request has one of these methods, and opens no WebSocket. */
export function isPlain({ method, header }: Incoming, methods: readonly unknown[]): boolean {
  return (
    methods.includes(method) &&
    !/websocket/i.test(header('upgrade') ?? '') &&
    header('sec-websocket-key') === null
  );
}

/** A page that sends no referrer has the origin `null`, so the other header counts too. With neither, the client is no browser. */
export function isCrossSite({ header }: Incoming, origins: readonly string[]): boolean {
  const [origin, site] = [header('origin'), header('sec-fetch-site')];
  return site !== 'same-origin' && (origin === null ? site !== null : !origins.includes(origin));
}
