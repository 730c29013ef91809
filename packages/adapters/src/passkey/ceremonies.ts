// WebAuthn level 3, sections 7.1 and 7.2. The library makes most checks, and this file adds those that it leaves to us.
// Each function throws on a wrong answer, and the library also checks the payload's shape.
import {
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
  type AuthenticationResponseJSON,
  type RegistrationResponseJSON,
} from '@simplewebauthn/server';
import { decodeAttestationObject, isoCBOR } from '@simplewebauthn/server/helpers';
import type { FactorPayload } from 'iam-contracts';
import type { Passkey } from './passkey.js';
import type { RelyingParty } from './relying-party.js';

/** What a right answer says about its passkey now. */
export interface Use {
  readonly counter: number;
  readonly backupEligible: boolean;
  readonly backedUp: boolean;
}

const MAX_ID_BYTES = 1023;

/** Ed25519, ES256 and RS256. The library's own list depends on the runtime, so another process might not verify a key. */
export const ALGORITHMS = [-8, -7, -257];

/** Returns how the options of a ceremony name a passkey. */
export function descriptorOf({ id, transports }: Passkey): { id: string; transports?: string[] } {
  return { id, ...(transports && { transports: [...transports] }) };
}

export async function verifyRegistration(
  payload: FactorPayload,
  party: RelyingParty,
  challenge: string,
): Promise<Passkey> {
  const answer = payload as unknown as RegistrationResponseJSON;
  const result = await verifyRegistrationResponse({
    response: withoutCertificates(answer),
    supportedAlgorithmIDs: ALGORITHMS,
    ...expected(party, challenge),
  });
  if (!result.verified) throw new Error('the attestation is wrong');
  assertNotFramed(answer);
  const { credential, credentialDeviceType, credentialBackedUp } = result.registrationInfo;
  if (Buffer.byteLength(credential.id, 'base64url') > MAX_ID_BYTES)
    throw new Error(`the credential's id is over ${MAX_ID_BYTES} bytes`);
  return {
    id: credential.id,
    publicKey: Buffer.from(credential.publicKey).toString('base64url'),
    counter: credential.counter,
    transports: transportsIn(credential.transports),
    backupEligible: credentialDeviceType === 'multiDevice',
    backedUp: credentialBackedUp,
  };
}

export async function verifyAssertion(
  payload: FactorPayload,
  party: RelyingParty,
  challenge: string,
  passkey: Passkey,
): Promise<Use> {
  const answer = payload as unknown as AuthenticationResponseJSON;
  const publicKey = new Uint8Array(Buffer.from(passkey.publicKey, 'base64url'));
  const { verified, authenticationInfo: info } = await verifyAuthenticationResponse({
    response: answer,
    ...expected(party, challenge),
    credential: { id: passkey.id, publicKey, counter: passkey.counter ?? 0 },
  });
  if (!verified) throw new Error('the signature is wrong');
  assertNotFramed(answer);
  // A credential that is not discoverable may send no handle.
  const { userHandle } = answer.response;
  if (userHandle && userHandle !== (passkey.userHandle ?? userHandle))
    throw new Error('the user handle is not the one that the passkey was registered with');
  const backupEligible = info.credentialDeviceType === 'multiDevice';
  return { counter: info.newCounter, backupEligible, backedUp: info.credentialBackedUp };
}

/**
 * We trust no attestation, but the library checks any that it is sent, and fetches the URLs in its certificates. So only a
 * signature by the passkey itself stays.
 */
function withoutCertificates(answer: RegistrationResponseJSON): RegistrationResponseJSON {
  const sent = decodeAttestationObject(
    new Uint8Array(Buffer.from(answer.response.attestationObject, 'base64url')),
  );
  const isSelfSigned = sent.get('fmt') === 'packed' && sent.get('attStmt').get('x5c') === undefined;
  const kept = new Map<string, unknown>([
    ['fmt', isSelfSigned ? 'packed' : 'none'],
    ['attStmt', isSelfSigned ? sent.get('attStmt') : new Map()],
    ['authData', sent.get('authData')],
  ]) as Parameters<typeof isoCBOR.encode>[0];
  const attestationObject = Buffer.from(isoCBOR.encode(kept)).toString('base64url');
  return { ...answer, response: { ...answer.response, attestationObject } };
}

function expected(
  { origins, rpId }: RelyingParty,
  challenge: string,
): {
  expectedChallenge: string;
  expectedOrigin: string[];
  expectedRPID: string;
  requireUserVerification: true;
} {
  return {
    expectedChallenge: challenge,
    expectedOrigin: origins,
    expectedRPID: rpId,
    requireUserVerification: true,
  };
}

/** Another site could frame our page, and trick the user into answering. */
function assertNotFramed({ response }: AuthenticationResponseJSON | RegistrationResponseJSON): void {
  const data = JSON.parse(Buffer.from(response.clientDataJSON, 'base64url').toString()) as FactorPayload;
  if (data.crossOrigin === true || data.topOrigin !== undefined)
    throw new Error('the answer came from a frame inside another site');
}

/** Nothing signs the transports, so a client could send anything. A name that we do not know is kept. */
function transportsIn(value: unknown): string[] {
  const isName = (name: unknown): name is string => typeof name === 'string' && /^[a-z\d-]{1,32}$/.test(name);
  return Array.isArray(value) ? value.filter(isName).slice(0, 16) : [];
}
