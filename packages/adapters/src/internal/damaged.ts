// What a store does with a row that it cannot read. Such a row never hides the others, and never grants anything.
import { ContractError } from 'iam-contracts';
import { tell, type OnError } from './on-error.js';

/** Returns what `read` returns. If that throws, it throws a `ContractError` that names the row. */
export function readRow<Value>(name: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    // Any other message, such as that of `JSON.parse`, could quote a secret.
    const why =
      error instanceof ContractError ? error.message : 'it is not in the form that the store writes';
    throw new ContractError('invalid_value', `the stored ${name} is damaged (${why})`, {
      reason: 'adapter_failed',
    });
  }
}

/** As `readRow`, but it passes the error to `onError` and returns `null`. */
export function readRowOrTell<Value>(
  onError: OnError | undefined,
  name: string,
  read: () => Value,
): Value | null {
  try {
    return readRow(name, read);
  } catch (error) {
    tell(onError, error);
    return null;
  }
}
