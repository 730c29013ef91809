// The codes of `undefined_table` and `undefined_column`.
const MISSING = ['42P01', '42703'];

/** Throws a statement's error again. If it says that a table or a column is missing, it then names the remedy. */
export function withRemedy(error: unknown): never {
  if (error instanceof Error && MISSING.includes(Reflect.get(error, 'code') as string))
    error.message +=
      '. Run postgresSchema(), with the option directory if you use that store, to create or upgrade the tables';
  throw error;
}
