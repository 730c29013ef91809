import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DirectoryEntry } from 'iam-contracts/conformance';
import { ldapSource, OPENLDAP } from 'iam-contracts-adapters/ldap';
import { administrator, BASE, dnOf, membersOf, selfSign } from './ldap.js';
import { findProgram, freePort, launch, tempFolder } from './server.js';

const [ADMIN, READER, POLICY] = ['admin', 'reader', 'policy'].map((name) => `cn=${name},${BASE}`) as [
  string,
  string,
  string,
];

/** With `fillsMemberOf: false`, the server knows that attribute and never sets it. It gives 500 entries at a time. */
export async function startOpenLdap(
  users: readonly DirectoryEntry[],
  { fillsMemberOf = true, pagedTotal = 'unlimited', more = [] as string[] } = {},
) {
  const program = findProgram('slapd', 'sudo apt-get install slapd', '/usr/sbin');
  const [folder, url] = [tempFolder(), `ldaps://127.0.0.1:${await freePort()}`];
  const plainUrl = `ldap://127.0.0.1:${await freePort()}`;
  const schemas = ['/etc/ldap/schema', '/etc/openldap/schema'].find((path) => existsSync(path));
  const config = [
    ...['core', 'cosine', 'nis', 'inetorgperson', 'dyngroup'].map(
      (name) => `include ${schemas}/${name}.schema`,
    ),
    ...['back_mdb', 'memberof', 'ppolicy', 'dynlist'].map((name) => `moduleload ${name}`),
    // Active Directory's attribute, and another that is binary.
    ...['objectSid', 'badge'].map(
      (name, index) =>
        `attributetype ( 1.3.6.1.4.1.32473.${index} NAME '${name}' EQUALITY octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )`,
    ),
    `TLSCertificateFile ${folder}/cert.pem`,
    `TLSCertificateKeyFile ${folder}/key.pem`,
    // As Active Directory does, so that the empty password is a real trap.
    'allow bind_anon_dn',
    `sizelimit size=500 size.prtotal=${pagedTotal}`,
    'database mdb',
    `suffix "${BASE}"`,
    `rootdn "${ADMIN}"`,
    'rootpw admin',
    `directory ${folder}`,
    'dbnosync',
    'maxsize 1073741824',
    'index objectClass,uid,member eq',
    ...(fillsMemberOf ? ['overlay memberof'] : []),
    'overlay ppolicy',
    `ppolicy_default "${POLICY}"`,
    ...more,
    'access to filter=(description=hidden) attrs=member,memberOf by * none',
    'access to attrs=userPassword by * auth',
    'access to * by users read',
  ];
  writeFileSync(join(folder, 'slapd.conf'), `${config.join('\n')}\n`);
  const ca = selfSign(folder);
  const admin = administrator(url, ca, ADMIN, 'admin');
  const server = await launch({
    command: [program, '-f', 'slapd.conf', '-h', `${url}/ ${plainUrl}/`, '-d', '0'],
    folder,
    ready: admin.bind,
  });

  const [userDn, groupDn] = [
    (name: string) => dnOf('uid', name, BASE),
    (name: string) => dnOf('cn', name, BASE),
  ];
  await admin.create(BASE, { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' });
  await admin.create(POLICY, {
    objectClass: ['device', 'pwdPolicy'],
    cn: 'policy',
    pwdAttribute: 'userPassword',
    pwdLockout: 'TRUE',
  });
  await admin.create(READER, { objectClass: 'person', cn: 'reader', sn: 'reader', userPassword: 'reader' });
  const addUser = ({ username, password, email }: Omit<DirectoryEntry, 'groups'>) =>
    admin.create(userDn(username), {
      objectClass: ['inetOrgPerson', 'shadowAccount'],
      uid: username,
      cn: username,
      sn: username,
      mail: email,
      userPassword: password,
    });
  // A group may not be empty.
  const addGroup = (name: string, members: string[]) =>
    admin.create(groupDn(name), { objectClass: 'groupOfNames', cn: name, member: [READER, ...members] });
  for (const user of users) await addUser(user);
  const groups = membersOf(users);
  for (const [name, members] of groups)
    await addGroup(
      name,
      members.map(({ username }) => userDn(username)),
    );

  const options = {
    url,
    tlsOptions: { ca },
    schema: OPENLDAP,
    bindDn: READER,
    bindPassword: 'reader',
    baseDn: BASE,
    emailVerified: true,
  };
  const source = ldapSource(options);
  return {
    ...source,
    ...server,
    options,
    plainUrl,
    admin,
    userDn,
    groupDn,
    addUser,
    addGroup,
    async hideGroups() {
      for (const dn of [...groups.keys()].map(groupDn).concat(users.map(({ username }) => userDn(username))))
        await admin.add(dn, { description: 'hidden' });
    },
    disable: (username: string) => admin.replace(userDn(username), { pwdAccountLockedTime: '000001010000Z' }),
    expire: (username: string) => admin.replace(userDn(username), { pwdEndTime: '20200101000000Z' }),
    remove: (username: string) => admin.client.del(userDn(username)),
    async lockOut(username: string) {
      await admin.replace(POLICY, { pwdMaxFailure: '2' });
      for (const password of ['wrong 1', 'wrong 2']) await source.authenticate(username, password);
    },
    async rename(username: string, to: { username: string; email: string }) {
      await admin.client.modifyDN(userDn(username), `uid=${to.username},${BASE}`);
      await admin.replace(userDn(to.username), { mail: to.email });
      // As the refint overlay would.
      for (const [name] of [...groups].filter(([, members]) =>
        members.some((one) => one.username === username),
      )) {
        await admin.remove(groupDn(name), { member: userDn(username) });
        await admin.add(groupDn(name), { member: userDn(to.username) });
      }
    },
    leave: (username: string, group: string) => admin.remove(groupDn(group), { member: userDn(username) }),
    close: () => admin.client.unbind().then(server.stop, server.stop),
  };
}
