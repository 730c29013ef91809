import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DirectoryEntry } from 'iam-contracts/conformance';
import { Attribute, Change, Client } from 'ldapts';
import { ldapConnector } from '../../src/ldap-connector.js';
import { findProgram, freePort, launch, tempFolder } from './server.js';

const BASE = 'dc=example,dc=test';
const dnOf = (type: string, name: string) =>
  `${type}=${Buffer.from(name).toString('hex').replace(/../g, '\\$&')},${BASE}`;

export async function startOpenLdap(users: readonly DirectoryEntry[]) {
  const program = findProgram('slapd', 'sudo apt-get install slapd', '/usr/sbin');
  const [folder, url] = [tempFolder(), `ldap://127.0.0.1:${await freePort()}`];
  const schemas = ['/etc/ldap/schema', '/etc/openldap/schema'].find((path) => existsSync(path));
  const config = [
    ...['core', 'cosine', 'inetorgperson'].map((name) => `include ${schemas}/${name}.schema`),
    'moduleload back_mdb',
    'moduleload memberof',
    // As Active Directory does, so that the empty password is a real trap.
    'allow bind_anon_dn',
    'database mdb',
    `suffix "${BASE}"`,
    `rootdn "cn=admin,${BASE}"`,
    'rootpw admin',
    `directory ${folder}`,
    'dbnosync',
    'overlay memberof',
    'access to filter=(description=hidden) attrs=memberOf by * none',
    'access to attrs=userPassword by * auth',
    'access to * by * read',
  ];
  writeFileSync(join(folder, 'slapd.conf'), `${config.join('\n')}\n`);
  const admin = new Client({ url });
  const server = await launch({
    command: [program, '-f', 'slapd.conf', '-h', `${url}/`, '-d', '0'],
    folder,
    ready: () => admin.bind(`cn=admin,${BASE}`, 'admin'),
  });

  const reader = `cn=reader,${BASE}`;
  await admin.add(BASE, { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' });
  await admin.add(reader, { objectClass: 'person', cn: 'reader', sn: 'reader', userPassword: 'reader' });
  for (const { username, password, email } of users) {
    await admin.add(dnOf('uid', username), {
      objectClass: 'inetOrgPerson',
      uid: username,
      cn: username,
      sn: username,
      mail: email,
      userPassword: password,
    });
  }
  for (const group of new Set(users.flatMap(({ groups }) => groups))) {
    const members = users
      .filter(({ groups }) => groups.includes(group))
      .map(({ username }) => dnOf('uid', username));
    // A group may not be empty.
    await admin.add(dnOf('cn', group), {
      objectClass: 'groupOfNames',
      cn: group,
      member: [reader, ...members],
    });
  }
  const change = (dn: string, operation: 'add' | 'delete', type: string, value: string) =>
    admin.modify(dn, new Change({ operation, modification: new Attribute({ type, values: [value] }) }));

  return {
    ...ldapConnector({ url, bindDn: reader, bindPassword: 'reader', baseDn: BASE, emailVerified: true }),
    ...server,
    hideGroups: () =>
      Promise.all(users.map(({ username }) => change(dnOf('uid', username), 'add', 'description', 'hidden'))),
    leave: (username: string, group: string) =>
      change(dnOf('cn', group), 'delete', 'member', dnOf('uid', username)),
    close: () => admin.unbind().then(server.stop, server.stop),
  };
}
