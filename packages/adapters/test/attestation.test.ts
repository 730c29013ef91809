import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SubjectRef } from 'iam-contracts';
import { memoryFactorStore, passkeyMethod } from 'iam-contracts-adapters/passkey';
import { authenticator, type Overrides } from 'iam-contracts-test-support/authenticator';
import { tempFolder } from 'iam-contracts-test-support/server';
import { expect, onTestFinished, test } from 'vitest';
import { begin, meet, withEnrolment } from './support/enrol.js';

const [origin, ada] = ['https://shop.example', new SubjectRef('user', 7)];
const newEnrolment = () =>
  withEnrolment(passkeyMethod({ store: memoryFactorStore(), rpName: 'Shop', origin })).enrolment;

/** Returns an Android key's certificate and its issuer's, which name a list of revocations at `url`. */
function chainFor(device: ReturnType<typeof authenticator>, clientData: string, url: string) {
  const folder = tempFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(`${folder}/key.pem`, device.privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const hash = createHash('sha256').update(clientData).digest('hex');
  // Android's KeyDescription, with the hash as its challenge and two empty lists of authorizations.
  const description = `30340201030a01010201040a01010420${hash}040030003000`;
  return [
    ['ca.pem', '/CN=ca'],
    [
      'leaf.pem',
      '/CN=leaf',
      '-CA',
      'ca.pem',
      '-CAkey',
      'key.pem',
      '-addext',
      `1.3.6.1.4.1.11129.2.1.17=DER:${description}`,
    ],
  ]
    .map(([file, name, ...more]) => {
      const args = [
        '-key',
        'key.pem',
        '-subj',
        name!,
        '-out',
        file!,
        '-addext',
        `crlDistributionPoints=URI:${url}`,
      ];
      execFileSync('openssl', ['req', '-x509', ...args, ...more], { cwd: folder, stdio: 'pipe' });
      return new Uint8Array(new X509Certificate(readFileSync(`${folder}/${file}`)).raw);
    })
    .reverse();
}

test('an enrolment makes no request to a URL in the client’s certificate', async () => {
  const requests: unknown[] = [];
  const server = createServer((request, response) => (requests.push(request.url), response.end())).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  onTestFinished(() => void server.close());

  const device = authenticator(origin);
  const { options, finish } = await begin(newEnrolment(), ada);
  const clientData = Buffer.from(device.create(options).response.clientDataJSON, 'base64url').toString();
  const x5c = chainFor(device, clientData, `http://127.0.0.1:${(server.address() as AddressInfo).port}/crl`);
  const attest: Overrides['attest'] = (sig) => [
    'android-key',
    new Map(Object.entries({ alg: -7, sig, x5c })),
  ];
  expect([await finish(device.create(options, { attest })), requests]).toEqual([true, []]);
});

test('a self-attested passkey enrols if its signature is right', async () => {
  const enrols = (signed: (signature: Uint8Array) => Uint8Array) =>
    meet(newEnrolment(), ada, (options) =>
      authenticator(origin).create(options, {
        attest: (signature) => ['packed', new Map(Object.entries({ alg: -7, sig: signed(signature) }))],
      }),
    );
  expect([
    await enrols((right) => right),
    await enrols((right) => right.map((byte, at) => (at === 20 ? byte ^ 1 : byte))),
  ]).toEqual([true, false]);
});
