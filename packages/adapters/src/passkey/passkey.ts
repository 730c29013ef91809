/** What WebAuthn calls a credential record. A check is skipped if its optional field is missing. */
export interface Passkey {
  /** The credential's id, in base64url. */
  readonly id: string;
  /** Its public key in the COSE format, in base64url. */
  readonly publicKey: string;
  /** The `user.id` that it was registered with, in base64url. An answer with another user handle fails. */
  readonly userHandle?: string | undefined;
  /** Its signature count when it was registered. */
  readonly counter?: number | undefined;
  /** How a browser can reach its authenticator, such as `internal` or `usb`. */
  readonly transports?: readonly string[] | undefined;
  /** Whether it can be synced to other devices. Such a passkey cannot prove AAL3, whatever a later answer says. */
  readonly backupEligible?: boolean | undefined;
  /** Whether it was backed up when it was last used. */
  readonly backedUp?: boolean | undefined;
}
