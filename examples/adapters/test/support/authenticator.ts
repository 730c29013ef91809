import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');
const [PRESENT, VERIFIED, ATTESTED] = [0x01, 0x04, 0x40];

/** One passkey in software, with the browser around it. `overrides` make it misbehave. */
export function authenticator(usualOrigin: string) {
  const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { x, y } = keys.publicKey.export({ format: 'jwk' });
  const point = [x!, y!].map((part) => new Uint8Array(Buffer.from(part, 'base64url')));
  // A COSE key: EC2, ES256, P-256.
  const publicKey = isoCBOR.encode(
    new Map<number, any>([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, point[0]],
      [-3, point[1]],
    ]),
  );
  const id = randomBytes(16);
  const credential = { id: text(id), rawId: text(id), type: 'public-key', clientExtensionResults: {} };
  let signatures = 0;

  function dataOf(rpId: string, flags: number, count: number) {
    const data = Buffer.concat([sha256(rpId), Buffer.of(flags, 0, 0, 0, 0)]);
    data.writeUInt32BE(count, 33);
    return data;
  }
  const clientData = (type: string, challenge: string, origin: string) =>
    Buffer.from(JSON.stringify({ type, challenge, origin }));

  return {
    passkey: { id: text(id), publicKey: text(publicKey) },
    create({ rp, challenge }: any) {
      const attested = [Buffer.alloc(16), Buffer.of(0, id.length), id, publicKey];
      const authData = new Uint8Array(
        Buffer.concat([dataOf(rp.id, PRESENT | VERIFIED | ATTESTED, 0), ...attested]),
      );
      const attestation = isoCBOR.encode(
        new Map<string, any>([
          ['fmt', 'none'],
          ['attStmt', new Map()],
          ['authData', authData],
        ]),
      );
      const clientDataJSON = text(clientData('webauthn.create', challenge, usualOrigin));
      return { ...credential, response: { clientDataJSON, attestationObject: text(attestation) } };
    },
    get(
      this: void,
      { rpId, challenge }: any,
      overrides: { origin?: string; verified?: boolean; count?: number } = {},
    ) {
      const { origin = usualOrigin, verified = true, count = ++signatures } = overrides;
      const [data, client] = [
        dataOf(rpId, PRESENT | (verified ? VERIFIED : 0), count),
        clientData('webauthn.get', challenge, origin),
      ];
      const signature = text(sign('sha256', Buffer.concat([data, sha256(client)]), keys.privateKey));
      return {
        ...credential,
        response: { clientDataJSON: text(client), authenticatorData: text(data), signature },
      };
    },
  };
}
