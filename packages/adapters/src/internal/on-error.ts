/** Called with a failure that an adapter turns into a deny, `false` or `null`. */
export type OnError = (error: unknown) => unknown;

/** Calls `onError`, or else logs the error. A callback that throws or rejects cannot change the result. */
export function tell(onError: OnError | undefined, error: unknown): void {
  void (async () => await (onError ?? log)(error))().catch(() => undefined);
}

/** An error's message may quote a credential, so only a name and a code of one word each are logged. */
function log(error: unknown): void {
  const { name = typeof error, code = '' } = Object(error) as Record<string, string | undefined>;
  const words = [name, code].filter((word) => /^[\w.-]{1,64}$/.test(word));
  console.error(`iam-contracts-adapters: ${words.join(' ')}. Pass onError to see the whole error.`);
}
