import { Refusal } from './refusal.js';

export async function usePasskey(options: unknown, isNew: boolean): Promise<unknown> {
  try {
    return await (isNew
      ? navigator.credentials.create({
          publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(
            options as PublicKeyCredentialCreationOptionsJSON,
          ),
        })
      : navigator.credentials.get({
          publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(
            options as PublicKeyCredentialRequestOptionsJSON,
          ),
        }));
  } catch (error) {
    if ((error as Error).name === 'InvalidStateError')
      throw new Refusal('This device already has one of your passkeys.');
    // To protect privacy, the browser does not say whether the user cancelled or the passkey is missing.
    throw new Refusal(
      isNew ? 'No passkey was created.' : 'No passkey was used. It may be on another device.',
    );
  }
}
