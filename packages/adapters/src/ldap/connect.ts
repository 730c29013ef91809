import { isIP } from 'node:net';
import { Client } from 'ldapts';
import type { Settings } from '../internal/options.js';
import { timely } from '../internal/timely.js';
import type { LdapOptions } from './options.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

/** Returns a client that has not connected yet, and the function that connects and binds it. */
export function clientFor({ url, plainText, tlsOptions, timeoutMs = 5000 }: Settings<LdapOptions>): {
  client: Client;
  /** The seconds for which the server may work on a search. */
  timeLimit: number;
  bind: (dn: string, password: string) => Promise<void>;
} {
  const { protocol, hostname } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const isLdaps = protocol === 'ldaps:';
  // Given `tlsOptions`, ldapts would speak TLS from the first byte.
  const client = new Client({
    url,
    timeout: timeoutMs,
    connectTimeout: timeoutMs,
    ...(isLdaps && tlsOptions && { tlsOptions }),
  });

  async function startTls(): Promise<void> {
    try {
      // ldapts does not say which host the certificate must name, and Node may not send an IP address as a server name.
      const options = { host, ...(isIP(host) === 0 && { servername: host }), ...tlsOptions };
      await timely('the directory', timeoutMs, () => client.startTLS(options));
    } catch (cause) {
      const remedy =
        'Use ldaps://, give tlsOptions the server’s authority, or pass plainText: true to send passwords in the clear';
      throw new Error(`StartTLS failed (${(cause as Error).message}). ${remedy}`, { cause });
    }
  }

  return {
    client,
    timeLimit: Math.ceil(timeoutMs / 1000),
    async bind(dn, password) {
      if (!isLdaps && plainText !== true && (tlsOptions !== undefined || !LOOPBACK.test(host)))
        await startTls();
      await client.bind(dn, password);
    },
  };
}
