/** Rejects with a `TimeoutError` when a server is late. The call itself may still take effect. */
export function timely<T>(server: string, timeoutMs: number, call: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new DOMException(`${server} timed out`, 'TimeoutError')),
      timeoutMs,
    );
    void call.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function isTimeout(error: unknown): boolean {
  return error instanceof Error && error.name === 'TimeoutError';
}
