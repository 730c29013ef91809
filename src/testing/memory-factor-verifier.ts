import type { Clock, FactorPayload, FactorVerifier, SubjectRef } from '../contracts/index.js';
import { readSeed } from './seed.js';

const LIFETIME = 5 * 60_000;

/**
 * A `FactorVerifier` for tests. A code is valid for five minutes, and using it invalidates the subject's
 * older codes.
 *
 * @sealed
 */
export class MemoryFactorVerifier implements FactorVerifier {
  /** Checks a `{ code }`. */
  readonly verify: FactorVerifier['verify'];
  /** Returns a new six-digit code, as the subject's authenticator app would show it. */
  readonly prove: (subject: SubjectRef) => { readonly code: string };

  /** Uses the system clock unless you pass another. */
  constructor(options: { readonly clock?: Clock | undefined } = {}) {
    const { clock = Date } = readSeed(options, ['clock']);
    const unspent = new Map<string, { code: string; expiresAt: number }[]>();
    let count = 0;

    this.prove = (subject) => {
      const code = String(731_000 + ++count);
      unspent.set(String(subject), [
        ...(unspent.get(String(subject)) ?? []),
        { code, expiresAt: clock.now() + LIFETIME },
      ]);
      return { code };
    };
    this.verify = async (subject, payload: FactorPayload | null | undefined) => {
      const codes = unspent.get(String(subject)) ?? [];
      const index = codes.findIndex(
        ({ code, expiresAt }) => code === payload?.code && clock.now() < expiresAt,
      );
      codes.splice(0, index + 1);
      return index >= 0;
    };
  }
}
