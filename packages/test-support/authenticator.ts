import { createECDH, createHash, createPrivateKey, randomUUID, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');
const [PRESENT, VERIFIED, BACKUP_ELIGIBLE, BACKED_UP, ATTESTED] = [0x01, 0x04, 0x08, 0x10, 0x40];

/** How one ceremony departs from the usual. */
export interface Overrides {
  origin?: string;
  verified?: boolean;
  count?: number;
  backupEligible?: boolean;
  backedUp?: boolean;
  userHandle?: unknown;
  transports?: unknown;
  /** Returns the format and the statement of an attestation. `signature` is the passkey's own. */
  attest?: (signature: Uint8Array) => [string, Map<string, unknown>];
  /** More members of the client data. */
  client?: object;
}

/** One passkey in software, with the browser around it. The same `seed` gives the same passkey. */
export function authenticator(usualOrigin: string, seed: string = randomUUID(), idBytes = 16) {
  const curve = createECDH('prime256v1');
  curve.setPrivateKey(sha256(seed));
  const [x, y] = [1, 33].map((from) => new Uint8Array(curve.getPublicKey().subarray(from, from + 32)));
  const privateKey = createPrivateKey({
    format: 'jwk',
    key: { kty: 'EC', crv: 'P-256', d: text(sha256(seed)), x: text(x!), y: text(y!) },
  });
  // A COSE key: EC2, ES256, P-256.
  const publicKey = isoCBOR.encode(
    new Map<number, any>([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, x],
      [-3, y],
    ]),
  );
  const id = Buffer.alloc(idBytes, sha256(`id of ${seed}`));
  const credential = { id: text(id), rawId: text(id), type: 'public-key', clientExtensionResults: {} };
  let signatures = 0;
  let ownHandle: string | undefined;

  function dataOf(rpId: string, more: number, count: number, overrides: Overrides) {
    const { verified = true, backupEligible = false, backedUp = false } = overrides;
    const flags =
      PRESENT |
      more |
      (verified ? VERIFIED : 0) |
      (backupEligible ? BACKUP_ELIGIBLE : 0) |
      (backedUp ? BACKED_UP : 0);
    const data = Buffer.concat([sha256(rpId), Buffer.of(flags, 0, 0, 0, 0)]);
    data.writeUInt32BE(count, 33);
    return data;
  }
  const clientData = (type: string, challenge: string, { origin = usualOrigin, client }: Overrides) =>
    Buffer.from(JSON.stringify({ type, challenge, origin, ...client }));

  return {
    privateKey,
    passkey: { id: text(id), publicKey: text(publicKey) },
    create(this: void, { rp, user, challenge }: any, overrides: Overrides = {}) {
      ownHandle = user.id;
      const attested = [Buffer.alloc(16), Buffer.of(id.length >> 8, id.length), id, publicKey];
      const authData = new Uint8Array(
        Buffer.concat([dataOf(rp.id, ATTESTED, overrides.count ?? 0, overrides), ...attested]),
      );
      const client = clientData('webauthn.create', challenge, overrides);
      const signature = new Uint8Array(sign('sha256', Buffer.concat([authData, sha256(client)]), privateKey));
      const [format, statement] = overrides.attest?.(signature) ?? ['none', new Map()];
      const attestation = isoCBOR.encode(
        new Map<string, any>([
          ['fmt', format],
          ['attStmt', statement],
          ['authData', authData],
        ]),
      );
      const clientDataJSON = text(client);
      const { transports = ['internal'] } = overrides;
      return {
        ...credential,
        response: { clientDataJSON, attestationObject: text(attestation), transports },
      };
    },
    get(this: void, { rpId, challenge }: any, overrides: Overrides = {}) {
      const { count = ++signatures, userHandle = ownHandle } = overrides;
      const [data, client] = [
        dataOf(rpId, 0, count, overrides),
        clientData('webauthn.get', challenge, overrides),
      ];
      const signature = text(sign('sha256', Buffer.concat([data, sha256(client)]), privateKey));
      return {
        ...credential,
        response: { clientDataJSON: text(client), authenticatorData: text(data), signature, userHandle },
      };
    },
  };
}
