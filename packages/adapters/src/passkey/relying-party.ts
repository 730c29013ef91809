import { array, minLength, nullish, pipe, union } from 'valibot';
import { aString, aUrl, invalid, type Rules, type Settings } from '../internal/options.js';

/** Where passkeys are used. */
export interface RelyingPartyOptions {
  /** Where the browser sees your pages, such as `https://shop.example`, or an array of such origins. */
  readonly origin: string | readonly string[];
  /**
   * The domain that passkeys are bound to, such as `shop.example` for `https://eu.shop.example`. Changing it makes every
   * passkey useless. Default: the host of `origin`. It is required if the origins have several hosts.
   */
  readonly rpId?: string | null | undefined;
}

export interface RelyingParty {
  readonly origins: string[];
  readonly rpId: string;
}

/** The browser's origin is compared exactly, so a trailing slash would fail every answer. */
const anOrigin = aUrl(
  ['https', 'http'],
  ', with no path or trailing slash',
  ({ origin }, text) => origin === text,
);

export const PARTY_RULES: Rules<RelyingPartyOptions> = {
  origin: union(
    [anOrigin, pipe(array(anOrigin), minLength(1, 'at least one origin'))],
    'an origin such as https://shop.example, with no path or trailing slash, or an array of them',
  ),
  rpId: nullish(aString),
};

export function relyingPartyOf({ origin, rpId }: Settings<RelyingPartyOptions>): RelyingParty {
  const origins = [origin].flat();
  const hosts = [...new Set(origins.map((one) => new URL(one).hostname))];
  const id = rpId ?? (hosts.length === 1 ? hosts[0] : undefined);
  // An origin outside that domain can work too, if the domain lists it in /.well-known/webauthn.
  if (id === undefined || !hosts.some((host) => `.${host}`.endsWith(`.${id}`)))
    throw invalid(
      ['rpId'],
      `expected one of the hosts ${hosts.join(', ')} or a domain above one, got ${rpId ?? 'none'}`,
    );
  return { origins, rpId: id };
}
