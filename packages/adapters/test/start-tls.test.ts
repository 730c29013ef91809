// A connection to 0.0.0.0 reaches this machine's loopback, and the adapter does not know that.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { ldapSource } from 'iam-contracts-adapters/ldap';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { person } from './support/directory-cases.js';

const ldap = await startOpenLdap([person('ada', 'Ops')]);
afterAll(ldap.close);
const { tlsOptions, ...options } = ldap.options;
const [near, far] = [ldap.plainUrl, ldap.plainUrl.replace('127.0.0.1', '0.0.0.0')];
const logIn = async (more: { url: string } & Partial<Parameters<typeof ldapSource>[0]>) =>
  (await ldapSource({ ...options, ...more }).authenticate('ada', 'pw'))?.username;

test('another host needs StartTLS with a certificate for its name, unless plainText declines', async () => {
  await expect(logIn({ url: far })).rejects.toThrow(/StartTLS failed \(self.signed.*plainText: true/);
  await expect(logIn({ url: far, tlsOptions })).rejects.toThrow('does not match');
  expect(await logIn({ url: far, tlsOptions: { ...tlsOptions, host: '127.0.0.1' } })).toBe('ada');
  expect(await logIn({ url: far, plainText: true })).toBe('ada');
});

test('loopback uses StartTLS only with tlsOptions', async () => {
  expect([await logIn({ url: near }), await logIn({ url: near, tlsOptions })]).toEqual(['ada', 'ada']);
  await expect(logIn({ url: near, tlsOptions: { ca: [] } })).rejects.toThrow('StartTLS failed');
});

test.each([
  ['refuses StartTLS', 2],
  ['accepts StartTLS and then says nothing', 0],
])('a server that %s is sent no password', async (_, resultCode) => {
  const received: Buffer[] = [];
  const server = createServer((socket) =>
    socket
      .on('error', () => null)
      .on('data', (data) => received.push(data))
      // An extended response, to the id of the first request.
      .once('data', (data) =>
        socket.write(Buffer.from([0x30, 12, 2, 1, data[4]!, 0x78, 7, 10, 1, resultCode, 4, 0, 4, 0])),
      ),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const url = `ldap://0.0.0.0:${(server.address() as AddressInfo).port}`;
  await expect(logIn({ url, bindPassword: 'hunter2', timeoutMs: 500 })).rejects.toThrow('StartTLS failed');
  expect(Buffer.concat(received).toString('latin1')).toMatch(
    /^(?![^]*hunter2)[^]*1\.3\.6\.1\.4\.1\.1466\.20037/,
  );
});
