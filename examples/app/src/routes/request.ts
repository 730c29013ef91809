import type { Context } from 'hono';

type Fields<T> = Readonly<Partial<Record<string, T>>>;

/** The fields of a form or of a JSON object. A body that is neither has none. */
export async function fields(c: Context): Promise<Fields<unknown>> {
  const isJson = c.req.header('content-type')?.startsWith('application/json') === true;
  return { ...(await (isJson ? c.req.json<object>() : c.req.parseBody()).catch(() => null)) };
}

/** Those of them that are text. */
export async function textFields(c: Context): Promise<Fields<string>> {
  return Object.fromEntries(
    Object.entries(await fields(c)).filter(
      (entry): entry is [string, string] => typeof entry[1] === 'string',
    ),
  );
}
