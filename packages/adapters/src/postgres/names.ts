// Writes names into SQL, where they cannot be parameters.
import { nullish } from 'valibot';
import { rule } from '../internal/options.js';

/** PostgreSQL would cut a longer name, and two schemas could then be one. */
export const aSchema = nullish(
  rule(
    'the name of a schema, of 1 to 63 bytes with no control characters',
    (value) =>
      typeof value === 'string' && /^[^\p{Cc}\p{Cs}]+$/u.test(value) && Buffer.byteLength(value) < 64,
  ),
);

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The form with `E` means the same whatever `standard_conforming_strings` is. */
export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

/** Returns SQL for a user's text, where a message has several statements and so no parameters. In base64, nothing can be read as SQL. */
export function encoded(text: string): string {
  return `convert_from(decode('${Buffer.from(text).toString('base64')}', 'base64'), 'UTF8')`;
}

/** Returns the name of a table as SQL. Without a schema, the connection's search path finds it. */
export function tableIn(schema: string | undefined, name: string): string {
  return schema === undefined ? name : `${identifier(schema)}.${name}`;
}
