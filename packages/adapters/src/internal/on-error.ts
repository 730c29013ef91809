/** Called with a failure that an adapter turns into a deny, `false` or `null`. */
export type OnError = (error: unknown) => unknown;

/** Calls `onError`. A callback that throws or rejects cannot change the result. */
export function tell(onError: OnError | undefined, error: unknown): void {
  void (async () => await onError?.(error))().catch(() => undefined);
}
