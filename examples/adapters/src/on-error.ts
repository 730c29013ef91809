/** Hears of a failure that an adapter turns into a refusal. */
export type OnError = (error: unknown) => unknown;

/** A listener that throws or rejects cannot change the answer. */
export function tell(onError: OnError | undefined, error: unknown): void {
  void (async () => await onError?.(error))().catch(() => undefined);
}
