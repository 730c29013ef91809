// What the tests of both directories share.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Attribute, Change, Client } from 'ldapts';
import { findProgram } from './server.js';

export const BASE = 'dc=example,dc=test';

/** A DN for any name. */
export const dnOf = (type: string, name: string, parent: string) =>
  `${type}=${Buffer.from(name).toString('hex').replace(/../g, '\\$&')},${parent}`;

/** Writes `key.pem` and `cert.pem` for this machine's loopback address, and gives the certificate. */
export function selfSign(folder: string) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', 'key.pem'];
  const name = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    findProgram('openssl', 'sudo apt-get install openssl'),
    ['req', '-x509', ...key, ...name, '-out', 'cert.pem'],
    { cwd: folder, stdio: 'pipe' },
  );
  return readFileSync(join(folder, 'cert.pem'));
}

type Values = Record<string, string | Buffer | readonly string[]>;

/** An administrator's connection. It binds again after a restart. */
export function administrator(url: string, ca: Buffer, dn: string, password: string) {
  const client = new Client({ url, tlsOptions: { ca }, autoRebind: true });
  const attributes = (values: Values) =>
    Object.entries(values).map(
      ([type, value]) => new Attribute({ type, values: [value].flat() as string[] }),
    );
  const change = (operation: 'add' | 'delete' | 'replace') => (target: string, values: Values) =>
    client.modify(
      target,
      attributes(values).map((modification) => new Change({ operation, modification })),
    );
  return {
    client,
    bind: () => client.bind(dn, password),
    create: (target: string, values: Values) => client.add(target, attributes(values)),
    add: change('add'),
    remove: change('delete'),
    replace: change('replace'),
  };
}

/** Each group of some users, with its members. */
export function membersOf<User extends { groups: readonly string[] }>(users: readonly User[]) {
  const members = new Map<string, User[]>();
  for (const user of users)
    for (const group of user.groups) members.set(group, [...(members.get(group) ?? []), user]);
  return members;
}
