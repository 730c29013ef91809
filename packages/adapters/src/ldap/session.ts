import type { Client, Entry, Filter, SearchOptions } from 'ldapts';
import type { Settings } from '../internal/options.js';
import { clientFor } from './connect.js';
import type { LdapEntry } from './entry.js';
import type { LdapOptions } from './options.js';

/** Returns all that matches, or rejects. `base` reads only the entry at `baseDn`, and `unpaged` rejects at the server's size limit. */
export type Search = (
  baseDn: string,
  filter: Filter,
  attributes: readonly string[],
  how?: 'paged' | 'unpaged' | 'base',
) => Promise<LdapEntry[]>;

const PAGE_SIZE = 500;
const BINARY = ['objectGUID', 'objectSid'];

/** Runs `work` on a connection of its own, since a bind changes who a connection is. */
export async function withSession<T>(
  server: Settings<LdapOptions>,
  dn: string,
  password: string,
  work: (search: Search) => Promise<T>,
): Promise<T> {
  const { client, bind, timeLimit } = clientFor(server);

  /** After a lost connection, ldapts would go on anonymously, and see less. */
  function bound(): Client {
    if (!client.isBound) throw new Error('the connection to the directory was lost');
    return client;
  }

  /** ldapts stops at an empty page, although the server may have more. So a search that ends with one is repeated. */
  async function everyPage(
    ...[baseDn, filter, attributes, how = 'paged']: Parameters<Search>
  ): Promise<Entry[]> {
    const options: SearchOptions = {
      scope: how === 'base' ? 'base' : 'sub',
      filter,
      attributes: [...attributes],
      explicitBufferAttributes: BINARY,
      timeLimit,
    };
    if (how !== 'paged') return (await bound().search(baseDn, options)).searchEntries;
    for (const pageSize of [PAGE_SIZE, PAGE_SIZE - 1]) {
      const pages: Entry[][] = [];
      for await (const { searchEntries } of bound().searchPaginated(baseDn, {
        ...options,
        paged: { pageSize },
      }))
        pages.push(searchEntries);
      if (pages.at(-1)?.length !== 0) return pages.flat();
      // Without paging, the server either returns every entry or fails at its size limit.
      if (pages.length === 1) return everyPage(baseDn, filter, attributes, 'unpaged');
    }
    throw new Error('the directory ends its pages early');
  }

  /** Active Directory returns a long attribute in parts, such as `member;range=0-1499`. */
  async function valuesOf(
    { dn: entryDn, ...attributes }: Entry,
    values = new Map<string, (string | Buffer)[]>(),
  ): Promise<typeof values> {
    for (const [key, value] of Object.entries(attributes)) {
      const [, name = '', last = '*'] = /^(.*?)(?:;range=\d+-(\d+|\*))?$/.exec(key.toLowerCase()) ?? [];
      const part = [value].flat();
      values.set(name, [...(values.get(name) ?? []), ...part]);
      if (last === '*' || part.length === 0) continue;
      const { length } = values.get(name) ?? [];
      const { searchEntries } = await bound().search(entryDn, {
        scope: 'base',
        timeLimit,
        attributes: [`${name};range=${Number(last) + 1}-*`],
      });
      for (const rest of searchEntries) await valuesOf(rest, values);
      if (values.get(name)?.length === length)
        throw new Error(`the rest of ${name} of ${entryDn} did not come`);
    }
    return values;
  }

  const search: Search = async (...args) => {
    const entries: LdapEntry[] = [];
    for (const entry of await everyPage(...args)) {
      const values = await valuesOf(entry);
      const all = (attribute: string): (string | Buffer)[] => values.get(attribute.toLowerCase()) ?? [];
      assertNoAlias(args[2], values);
      entries.push({
        dn: entry.dn,
        texts: (attribute) => all(attribute).map(String),
        bytes: (attribute) => all(attribute).find((value) => Buffer.isBuffer(value)),
      });
    }
    return entries;
  };

  try {
    await bind(dn, password);
    return await work(search);
  } finally {
    await client.unbind().catch(() => undefined);
  }
}

/** A server answers under an attribute's own name, so one that is asked for by an alias would look empty. */
function assertNoAlias(asked: readonly string[], values: ReadonlyMap<string, readonly unknown[]>): void {
  const names = asked.map((name) => name.toLowerCase());
  // With a wildcard, an attribute that was not named is no sign of an alias.
  if (names.includes('*') || names.includes('+')) return;
  const other = [...values.keys()].find(
    (key) => !names.includes(key) && !names.includes(key.replace(/;.*/, '')),
  );
  const empty =
    other === undefined ? [] : asked.filter((name) => values.get(name.toLowerCase())?.[0] === undefined);
  if (other !== undefined && empty.length > 0)
    throw new Error(
      `the server answered with the attribute ${other}, so one of ${empty.join(', ')} is another name for it. Write ${other} in the schema`,
    );
}
