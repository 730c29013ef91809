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

/** Yields every row that can be read, so that a caller can still act on those, and then throws the first error. */
export async function* readableFirst<Row, Value>(
  pages: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>,
  read: (row: Row) => Value,
): AsyncIterable<Value> {
  const errors: unknown[] = [];
  for await (const page of pages)
    yield* page.flatMap((row) => {
      try {
        return [read(row)];
      } catch (error) {
        errors.push(error);
        return [];
      }
    });
  if (errors.length > 0) throw errors[0];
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
